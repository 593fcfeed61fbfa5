"""Terms and types of both languages as documents, with no more brackets than they need."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

import attrs

from semantics.core.calculus import Calculus
from semantics.core.nodes import Node, Variable
from semantics.core.types import Basic, DataType, Signature, Type
from semantics.cs import syntax as cs
from semantics.notation import cases
from semantics.notation.notation import NOTATION, WRITING, Hole, Level, Template
from semantics.notation.writing import quantum
from semantics.notation.writing.layout import LINE, Break, Doc, Group, filled, joined
from semantics.notation.writing.names import Names
from semantics.notation.writing.numbers import show_real
from semantics.source import syntax as source

Phrase = tuple[Level, Doc]

_SORTS = (cs.K.name, cs.R.name)
"""A data type with one of these names is written as its translation in a CS type."""

_SHORT = 8
"""An operand this short is not left alone on a line."""


class Writer:
    """Writes some terms that belong together, and so share their declarations of gates."""

    def __init__(
        self,
        calculus: Calculus,
        terms: Iterable[Node],
        data: Iterable[DataType] = (),
        *,
        declare: bool = False,
        digits: int | None = None,
        defined: Iterable[str] = (),
    ) -> None:
        self._notations, self._digits = calculus[NOTATION], digits
        self._writing = calculus[WRITING]
        self.signature = Signature(calculus, data)
        self.abbreviations: dict[int, str] = {}
        """Closed terms to be written as names, by `id`: equal terms may have different types."""
        self.names = Names(calculus, self.signature, terms, defined)
        self.gates = quantum.GateWriter(calculus, self.names.for_gate if declare else None)

    def term(self, t: Any, level: Level = Level.LOOSE) -> Doc:
        name = self.abbreviations.get(id(t))
        if name is not None and not self.names.hidden(name):
            return name
        return _within(level, self._phrase(t))

    def type(self, ty: Type, level: Level = Level.LOOSE, in_cs: bool = False) -> Doc:
        if type(ty) in self._notations:
            return _within(level, self._notation(ty, self._notations[type(ty)][0]))
        if not isinstance(ty, source.Arrow | cs.Arrow):
            return f"{ty}•" if in_cs and isinstance(ty, Basic) and ty.name in _SORTS else str(ty)
        arrow = "=>" if isinstance(ty, cs.Arrow) or ty.mode == source.EXPONENTIAL else "-o"
        in_cs = isinstance(ty, cs.Arrow)
        domain = self.type(ty.domain, Level.PRODUCT, in_cs)
        doc = Group(domain, f" {arrow} ", self.type(ty.codomain, Level.LOOSE, in_cs))
        return _within(level, (Level.LOOSE, doc))

    def _phrase(self, t: Any) -> Phrase:
        if type(t) in self._writing:
            phrase: Phrase = self._writing[type(t)](self, t)
            return phrase
        if type(t) in self._notations:
            return self._notation(t, self._notations[type(t)][0])
        match t:
            case Variable():
                return Level.ATOM, self.names.of(t.name)
            case source.Lam() | cs.Lam() | source.Letrec() | cs.Letrec():
                return self._function(t)
            case source.App(source.Lam()) | cs.App(cs.Lam()) if not self._abbreviated(t.fn):
                return self._let(t)
            case source.App() | cs.App():
                return self._application(t)
            case source.Ket() | cs.Ket():
                return Level.ATOM, quantum.ket(t.state, self._digits)
            case source.Unitary() | cs.Unitary():
                return Level.PREFIX, Group(self.gates.gate(t.gate), self._operand(t.arg))
            case cs.Collapse():
                return Level.PREFIX, Group(f"M{t.b}", self._operand(t.arg))
            case source.Tensor() | cs.Tensor():
                left, right = self.term(t.left, Level.PRODUCT), self.term(t.right, Level.PREFIX)
                return Level.PRODUCT, Group(left, Group(LINE, "* ", right, indent=2))
            case source.Con() | cs.Con():
                return Level.ATOM, self._constructed(t)
            case source.Case() | cs.Case():
                return Level.APPLICATION, self._case(t)
            case source.Ascribed():
                return Level.ATOM, Group("(", self.term(t.body), " : ", self.type(t.type), ")")
            case cs.Real():
                return Level.ATOM, _real(t.r)
        raise TypeError(f"{type(t).__name__} has no notation")

    def _operand(self, t: Node) -> Doc:
        """What follows a prefix. It is bracketed for the reader's sake."""
        return Group(LINE, self.term(t, Level.ATOM), indent=2)

    def _function(self, t: Any) -> Phrase:
        language = cases.language_of(t)
        recursive = isinstance(t, language.Letrec)
        xs, body = [t.f, t.x] if recursive else [t.x], t.body
        while isinstance(body, language.Lam) and not self._abbreviated(body):
            xs.append(body.x)
            body = body.body
        with self.names.binding(xs, language is cs) as written:
            head = f"letrec {' '.join(written)} =" if recursive else f"\\{' '.join(written)}."
            return Level.LOOSE, Group(head, LINE, self.term(body), indent=2)

    def _abbreviated(self, t: Node) -> bool:
        return id(t) in self.abbreviations

    def _let(self, t: Any) -> Phrase:
        bound = self.term(t.arg)
        with self.names.binding([t.fn.x], isinstance(t, cs.Term)) as (x,):
            head = Group(f"let {x} =", LINE, bound, " in", indent=2)
            return Level.LOOSE, Group(head, LINE, self.term(t.fn.body))

    def _application(self, t: Any) -> Phrase:
        language, arguments = cases.language_of(t), [t.arg]
        while isinstance(t := t.fn, language.App) and not self._abbreviated(t):
            if isinstance(t.fn, language.Lam) and not self._abbreviated(t.fn):
                break
            arguments.append(t.arg)
        docs = [self.term(part, Level.ATOM) for part in (t, *reversed(arguments))]
        return Level.APPLICATION, filled("", docs)

    def _constructed(self, t: Any) -> Doc:
        successors = 0
        while isinstance(t, source.Con | cs.Con) and t.c == "s" and len(t.args) == 1:
            successors, t = successors + 1, t.args[0]
        if successors:
            if isinstance(t, source.Con | cs.Con) and t.c == "0" and not t.args:
                return str(successors)
            return Group("s(" * successors, self.term(t), ")" * successors)
        c = self.names.constructor(t.c) if isinstance(t, cs.Con) else str(t.c)
        if not t.args:
            return c
        return Group(f"{c}(", filled(",", [self.term(arg) for arg in t.args]), ")")

    def _case(self, t: Any) -> Doc:
        arms, default = cases.fold(t, self.signature)
        scrutinee = Group(self.term(t.scrutinee), indent=2)
        docs = [self._arm(*arm) for arm in arms]
        if default:
            docs.append(self._arm("", (default[0],), default[1]))
        between = joined([LINE, "| "], docs)
        return Group("case ", scrutinee, " of {", Break(broken="  "), *between, " }")

    def _arm(self, c: str, xs: Sequence[str], body: Node) -> Doc:
        with self.names.binding(xs, isinstance(body, cs.Term)) as written:
            variables = ", ".join(written)
            pattern = f"{c}({variables})" if c and xs else c or variables
            return Group(f"{pattern} ->", LINE, self.term(body), indent=4)

    def _notation(self, t: Any, template: Template) -> Phrase:
        binders = {f.name: f.metadata.get("under", ()) for f in attrs.fields(type(t))}
        bound = {field: _items(t, field) for fields in binders.values() for field in fields}
        renaming = template.sort == "cs_term"
        with self.names.binding([x for xs in bound.values() for x in xs], renaming) as written:
            spellings = iter(written)
            chosen = {field: [next(spellings) for _ in xs] for field, xs in bound.items()}
        parts: list[Doc] = []
        for piece in template.pieces:
            if isinstance(piece, str):
                parts.append(piece)
            elif piece.field in bound:
                parts.append(", ".join(chosen[piece.field]))
            else:
                xs = [x for field in binders[piece.field] for x in bound[field]]
                spelt = [x for field in binders[piece.field] for x in chosen[field]]
                with self.names.spelling(xs, spelt):
                    docs = [self._filling(t, piece, item) for item in _items(t, piece.field)]
                parts.append(Group(*joined([", "], docs)))
        return template.level, _laid_out(template, parts)

    def _filling(self, t: Any, hole: Hole, item: Any) -> Doc:
        match hole.sort:
            case "name":
                return self.names.of(item)
            case "float":
                return show_real(item)
            case "int":
                return str(item)
            case "gate":
                return self.gates.gate(item)
            case "state":
                return quantum.ket(item, self._digits)
            case "type":
                return self.type(item, hole.level)
        if isinstance(t, cs.Add | cs.Bary) and isinstance(item, cs.Real):
            return _real(item.r).removesuffix(".0")
        if isinstance(item, cs.Add | cs.Bary) and isinstance(t, cs.Add | cs.Bary):
            chain = type(t) is type(item) is cs.Add and hole.field == "rest"
            return self.term(item, Level.LOOSE if chain else Level.ATOM)
        return self.term(item, Level.ATOM if hole.level == Level.PREFIX else hole.level)


def _items(t: Any, field: str) -> tuple[Any, ...]:
    held = getattr(t, field)
    return held if isinstance(held, tuple) else (held,)


def _laid_out(template: Template, parts: list[Doc]) -> Doc:
    """An infix form may break before its operator, and any other before its last operand."""
    infix = isinstance(template.pieces[0], Hole) and len(parts[0]) > _SHORT
    at = 1 if infix else len(parts) - 2
    literal = template.pieces[at] if len(parts) > 1 else None
    if not isinstance(literal, str) or literal[0 if infix else -1] != " ":
        return Group(*parts)
    parts[at : at + 1] = [LINE, literal[1:]] if infix else [literal[:-1], LINE]
    if infix:
        parts[-1] = Group(parts[-1], aligned=True)
    return Group(*parts, indent=2 if template.level == Level.PREFIX else 0)


def _within(level: Level, phrase: Phrase) -> Doc:
    return phrase[1] if phrase[0] >= level else Group("(", phrase[1], ")", indent=1, aligned=True)


def _real(r: float) -> str:
    """Never bare digits, which are a Nat unless types say otherwise."""
    if r == math.inf:
        return "inf"
    text = show_real(r)
    if text.isdigit():
        return f"{text}.0"
    return text if re.fullmatch(r"[\d.]+(e[+-]\d+|/\d+)?", text) else f"real({text})"
