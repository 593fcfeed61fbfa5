"""The Lark grammar of a calculus: the two fixed files, its notations and its fragments."""

import functools
import json
import re
from importlib import resources

from semantics.core.calculus import Calculus
from semantics.notation.notation import GRAMMAR, NOTATION, Hole, Level, Template, tokens
from semantics.quantum.gates import GATES

_RULES = {"name": "NAME", "float": "number", "int": "NUMBER"}
_SUFFIXES = {
    Level.LOOSE: "",
    Level.PRODUCT: "_product",
    Level.PREFIX: "_prefix",
    Level.ATOM: "_atom",
}


def grammar(calculus: Calculus) -> str:
    rotations = "|".join(
        re.escape(name) for name, gate in calculus[GATES].items() if callable(gate)
    )
    return "\n".join(
        [
            _fixed(),
            rf"ROTATION.2: /({rotations})(?=[ \t]*\()/",
            *[
                _production(alias, t)
                for alias, (_, t) in templates(calculus).items()
                if not t.tuple_size
            ],
            *calculus[GRAMMAR].values(),
        ]
    )


def templates(calculus: Calculus) -> dict[str, tuple[type, Template]]:
    """Each template with its class, by the name of its parse trees."""
    declared = [(cls, t) for cls, spellings in calculus[NOTATION].items() for t in spellings]
    return {f"notation_{n}": entry for n, entry in enumerate(declared)}


def keywords(calculus: Calculus) -> frozenset[str]:
    """The words that a variable cannot safely be called."""
    return _keywords(grammar(calculus))


@functools.cache
def _keywords(text: str) -> frozenset[str]:
    words = re.findall(r'"([^\W\d]\w*)[(\[]?"|\.2: /(\w+)\\b', text)
    return frozenset([quoted or soft for quoted, soft in words]) | {"M0", "M1", "ctrl", "negctrl"}


@functools.cache
def _fixed() -> str:
    terms, rest = [
        (resources.files(__package__) / name).read_text(encoding="utf-8")
        for name in ("terms.lark", "file.lark")
    ]
    return "\n".join([terms, re.sub(r"\bterm", "cs_term", terms), rest])


def _production(alias: str, template: Template) -> str:
    symbols: list[str] = []
    lists: list[str] = []
    for piece in template.pieces:
        if isinstance(piece, str):
            symbols += [json.dumps(token, ensure_ascii=False) for token in tokens(piece)]
        elif piece.many:
            symbols.append(f"{alias}_{len(lists)}")
            lists.append(f'{symbols[-1]}: ({_symbol(piece)} ("," {_symbol(piece)})*)?')
        else:
            symbols.append(_symbol(piece))
    rule = template.sort + _SUFFIXES[template.level]
    return "\n".join([f"%extend {rule}: {' '.join(symbols)} -> {alias}", *lists])


def _symbol(hole: Hole) -> str:
    return _RULES.get(hole.sort, hole.sort) + _SUFFIXES[hole.level]
