"""`include "file.qet"`: the declarations of several files, read as those of one."""

import bisect
import itertools
import os
from collections.abc import Sequence
from pathlib import Path

import lark

from semantics.core.calculus import Calculus
from semantics.core.errors import InputError, Place
from semantics.notation.files import read_text
from semantics.notation.reading.parser import parse_tree
from semantics.notation.reading.text import Text, Tree, suggestion

PRELUDE = Path(__file__).with_name("prelude.qet")

_SHARED = ("data", "gate_definition", "definition", "cs_definition")
"""What a file offers. Its main and its claims are its own, so any program can be included."""


def declarations(text: Text, calculus: Calculus) -> tuple[Text, list[Tree]]:
    """Those of a file, with what it includes spliced in, and a text in which they all lie."""
    reader = _Reader(calculus)
    trees = reader.read(text, {})
    return _Joined(reader.texts) if reader.texts[1:] else text, trees


class _Joined(Text):
    """Several texts end to end."""

    def __init__(self, texts: Sequence[Text]) -> None:
        super().__init__("".join([t.text for t in texts]), texts[0].file, texts[0].limits)
        self._texts = texts
        self._offsets = [0, *itertools.accumulate([len(t.text) for t in texts[:-1]])]

    def place_at(self, offset: int) -> Place:
        i = bisect.bisect(self._offsets, offset) - 1
        return self._texts[i].place_at(offset - self._offsets[i])


class _Reader:
    def __init__(self, calculus: Calculus) -> None:
        self._calculus = calculus
        self.texts: list[Text] = []
        self._length = 0
        self._finished: set[str] = set()

    def read(self, text: Text, including: dict[str, str]) -> list[Tree]:
        """`including` has the files on the way here, as they are named, by their real paths."""
        offset, path = self._length, os.path.realpath(text.file)
        self.texts.append(text)
        self._length += len(text.text)
        found: list[Tree] = []
        for tree in parse_tree(text, self._calculus).children:
            if tree.data == "include":
                found += self._included(text, tree.children[0], {**including, path: text.file})
            elif not including:
                found.append(tree)
            elif tree.data in _SHARED:
                found.append(_moved(tree, offset))
        self._finished.add(path)
        return found

    def _included(self, text: Text, name: lark.Token, including: dict[str, str]) -> list[Tree]:
        file = _found(text, name)
        if (path := os.path.realpath(file)) in including:
            cycle = [*including.values(), file][list(including).index(path) :]
            raise text.error(name, f"this file includes itself: {' → '.join(cycle)}")
        if path in self._finished:
            return []
        try:
            other = Text(read_text(Path(file), text.limits), file, text.limits)
            if self._length + len(other.text) > text.limits.file_size:
                what = "with this, the files have too many bytes together"
                raise text.limits.exceeded("file_size", what, Place(file))
            return self.read(other, including)
        except InputError as error:
            notes = (*error.notes, (text.place(name), "included from here"))
            raise InputError(error.message, error.place, notes) from None


def _found(text: Text, name: lark.Token) -> str:
    """A name is relative to the file that has it. Failing that, it may be the prelude's."""
    written = text.text[name.start_pos : name.end_pos][1:-1]
    file = os.path.join(os.path.dirname(text.file), written)
    if os.path.isfile(file):
        return file
    if written == PRELUDE.name:
        return str(PRELUDE)
    if os.path.exists(file) or not written:
        raise text.error(name, f'"{written}" is not a file')
    folder, wanted = os.path.split(file)
    near = [PRELUDE.name, *[f for f in _listing(folder) if f.endswith(".qet")]]
    raise text.error(name, f"there is no file {file[-200:]}{suggestion(wanted, near)}")


def _listing(folder: str) -> list[str]:
    try:
        return os.listdir(folder or os.curdir)
    except OSError, ValueError:
        return []


def _moved(declaration: lark.Tree[lark.Token], offset: int) -> lark.Tree[lark.Token]:
    for tree in declaration.iter_subtrees():
        if not tree.meta.empty:
            tree.meta.start_pos += offset
            tree.meta.end_pos += offset
        for token in [child for child in tree.children if isinstance(child, lark.Token)]:
            token.start_pos = (token.start_pos or 0) + offset
            token.end_pos = (token.end_pos or 0) + offset
    return declaration
