"""Concrete syntax declared in one line, from which both the parser and the printer follow.

    notation(Choice, "{left} +[{p}] {right}")

A hole names a field, and the field's annotation says what may fill it. The ends of the template
give its precedence: see `Level`.
"""

import enum
import re
import string
from collections.abc import Callable
from typing import Any

import attrs

from semantics.core.calculus import Family, Rule
from semantics.core.nodes import Node, field_types
from semantics.core.types import Type
from semantics.cs import syntax as cs
from semantics.quantum.gates import Gate
from semantics.quantum.states import State
from semantics.source import syntax as source


class Level(enum.IntEnum):
    """How tightly a form binds."""

    LOOSE = 0
    """Binders and infix operators, which extend as far to the right as they can."""
    PRODUCT = 1
    """`t * u`, and infix operators on types."""
    PREFIX = 2
    APPLICATION = 3
    ATOM = 4
    """Forms that end in a word or a bracket."""


@attrs.frozen
class Hole:
    field: str
    sort: str
    """What fills it: `term`, `cs_term`, `type`, `name`, `float`, `int`, `gate` or `state`."""
    many: bool = False
    """Whether it takes several, between commas."""
    level: Level = Level.LOOSE


@attrs.frozen
class Template:
    sort: str
    level: Level
    pieces: tuple[str | Hole, ...]

    @property
    def holes(self) -> list[Hole]:
        return [piece for piece in self.pieces if isinstance(piece, Hole)]

    @property
    def tuple_size(self) -> int | None:
        """n if this is `(t₁, …, tₙ)`, which the grammar has already, for constructors."""
        shape = "".join([p if isinstance(p, str) else p.sort + "s" * p.many for p in self.pieces])
        is_tuple = re.fullmatch(rf"\({self.sort}(, ?{self.sort})+\)", shape)
        return len(self.holes) if is_tuple and self.sort != "type" else None


NOTATION: Family[tuple[Template, ...]] = Family("notation", traced=False)
"""By class of term or type. All its templates are read, and the first is printed."""

GRAMMAR: Family[str] = Family("grammar", traced=False)
"""Fragments of Lark grammar, by name, for what a template cannot say. They use `%extend`."""

READING: Family[Callable[..., Any]] = Family("reading", traced=False)
"""How to read a tree that a fragment adds to terms, by name: (Terms, tree, *children) → node."""

WRITING: Family[Callable[..., Any]] = Family("writing", traced=False)
"""How to write a node that has no template, by its class: (Writer, node) → (Level, Doc)."""

_SORTS: dict[type, str] = {
    source.Term: "term",
    cs.Term: "cs_term",
    Type: "type",
    str: "name",
    float: "float",
    int: "int",
    Gate: "gate",
    State: "state",
}
_TOKEN = re.compile(r"\w+|[()\[\]{},;]|[^\w\s()\[\]{},;]+[\[{]?")


def notation(cls: type, template: str, *also: str) -> Rule[tuple[Template, ...]]:
    """Write `cls` as `template`. The spellings `also` are read but not printed."""
    templates = tuple(_template(cls, text) for text in (template, *also))
    if issubclass(cls, Type) and "__str__" not in vars(cls):
        # Type errors show types by `str`, with no calculus at hand.
        cls.__str__ = lambda self: _show_type(self, templates[0])  # type: ignore[method-assign, arg-type]
    # For repr, which has no calculus at hand.
    cls.templates = templates  # type: ignore[attr-defined]
    return NOTATION.rule(cls)(templates)


def _show_type(ty: Type, template: Template) -> str:
    def filling(hole: Hole) -> str:
        text = str(getattr(ty, hole.field))
        return f"({text})" if " " in text else text

    return "".join(
        [piece if isinstance(piece, str) else filling(piece) for piece in template.pieces]
    )


def tokens(text: str) -> list[str]:
    """The words and symbols of a template's literal text."""
    return _TOKEN.findall(text)


def _template(cls: type, text: str) -> Template:
    sort = _sort(cls)
    if sort not in ("term", "cs_term", "type"):
        raise TypeError(f"notation({cls!r}, ...) needs a class of terms or of types")
    if issubclass(cls, Node) and "field_names" not in vars(cls):
        raise TypeError(f"{cls.__name__} needs the decorator @node")
    if "__attrs_attrs__" not in vars(cls):
        raise TypeError(f"{cls.__name__} needs the decorator @attrs.frozen")
    fields = field_types(cls)
    pieces: list[str | Hole] = []
    for literal, field, _, _ in string.Formatter().parse(text.strip()):
        if pieces and isinstance(pieces[-1], str):
            pieces[-1] += literal
        elif literal:
            pieces.append(literal)
        if field is not None:
            if field not in fields:
                raise TypeError(f"the notation of {cls.__name__} has {{{field}}}: no such field")
            pieces.append(_hole(cls, field, *fields[field]))
    named = [piece.field for piece in pieces if isinstance(piece, Hole)]
    for field in fields:
        if named.count(field) != 1:
            raise TypeError(f"the notation of {cls.__name__} must have {{{field}}} exactly once")
    if not any(isinstance(piece, str) and piece.strip() for piece in pieces):
        raise TypeError(f"the notation of {cls.__name__} needs a word or a symbol of its own")
    return _with_levels(cls, sort, pieces)


def _sort(hint: Any) -> str | None:
    classes = hint.__mro__ if isinstance(hint, type) else ()
    return next((_SORTS[cls] for cls in classes if cls in _SORTS), None)


def _hole(cls: type, field: str, held: Any, many: bool) -> Hole:
    sort = _sort(held)
    if sort is None:
        kinds = "a term, a type, a str, a float, an int, a Gate, a State, or a tuple of one of them"
        raise TypeError(f"{cls.__name__}.{field} cannot be written: a field is {kinds}")
    return Hole(field, sort, many)


def _with_levels(cls: type, sort: str, pieces: list[str | Hole]) -> Template:
    """An operand at either end must bind tightly enough that the form has one reading."""
    first, last = [
        p if isinstance(p, Hole) and p.sort == sort else None for p in (pieces[0], pieces[-1])
    ]
    binds = any(slot.binders for slot in getattr(cls, "slots", ()))
    if not last:
        level, left, right = Level.ATOM, Level.ATOM, Level.LOOSE
    elif sort == "type":
        level, left, right = Level.PRODUCT, Level.ATOM, Level.PRODUCT
    elif first or binds:
        level, left, right = Level.LOOSE, Level.PRODUCT, Level.LOOSE
    else:
        level, left, right = Level.PREFIX, Level.LOOSE, Level.PREFIX
    if first:
        pieces[0] = attrs.evolve(first, level=left)
    if last:
        pieces[-1] = attrs.evolve(last, level=right)
    return Template(sort, level, tuple(pieces))
