"""Refinement types, formulae and bounds as text that `reading` reads back."""

import enum
from typing import Any

from semantics.cs import syntax as cs
from semantics.notation.notation import WRITING, Level
from semantics.notation.writing.layout import LINE, Doc, Group, filled, joined
from semantics.notation.writing.numbers import phrase, spelling
from semantics.refinement.logic import syntax as logic
from semantics.refinement.logic.observables import Observable
lazy from semantics.exact import spelling as exact
lazy from semantics.notation.writing.terms import Phrase, Writer


class Rung(enum.IntEnum):
    """The ladder of precedence in `refinement.lark`."""

    BINDER = 0
    OR = 1
    AND = 2
    NOT = 3
    SUM = 4
    PRODUCT = 5
    SIGNED = 6
    ATOM = 7


_INFIX = {
    "+": (Rung.SUM, Rung.SUM, Rung.PRODUCT),
    "-": (Rung.SUM, Rung.SUM, Rung.PRODUCT),
    "*": (Rung.PRODUCT, Rung.PRODUCT, Rung.SIGNED),
    "/": (Rung.PRODUCT, Rung.PRODUCT, Rung.SIGNED),
    "^": (Rung.SIGNED, Rung.ATOM, Rung.SIGNED),
    "or": (Rung.OR, Rung.OR, Rung.AND),
    "and": (Rung.AND, Rung.AND, Rung.NOT),
    "=>": (Rung.BINDER, Rung.OR, Rung.BINDER),
    **dict.fromkeys(["=", "!=", "<=", "<"], (Rung.NOT, Rung.SUM, Rung.SUM)),
}
"""The rung of each operator, of its left operand and of its right one."""

_CONNECTIVES = {logic.Or: "or", logic.And: "and", logic.Implies: "=>"}


def written(w: Writer, t: Any, rung: Rung = Rung.BINDER) -> Doc:
    """A formula or a number."""
    own, doc = _logical(w, t) if isinstance(t, logic.Formula) else _numeric(w, t)
    return doc if own >= rung else Group("(", doc, ")", indent=1)


def _infix(w: Writer, operator: str, a: Any, b: Any) -> tuple[Rung, Doc]:
    own, left, right = _INFIX[operator]
    if operator == "^":
        return own, Group(written(w, a, left), "^", written(w, b, right))
    return own, Group(
        written(w, a, left), Group(LINE, f"{operator} ", written(w, b, right), indent=2)
    )


def _logical(w: Writer, phi: logic.Formula) -> tuple[Rung, Doc]:
    match phi:
        case logic.Truth(value):
            return Rung.ATOM, str(value).lower()
        case logic.Compare(relation, a, b):
            return _infix(w, relation, a, b)
        case logic.Not(logic.Compare("=", a, b)):
            return _infix(w, "!=", a, b)
        case logic.Narrow(v, k):
            return Rung.NOT, Group("width(", w.term(v), f") <= {k}")
        case logic.Not(logic.Narrow(v, k)):
            return Rung.NOT, Group("width(", w.term(v), f") > {k}")
        case logic.Not(body):
            return Rung.NOT, Group("not ", written(w, body, Rung.NOT))
        case logic.Forall(x, sort, body) | logic.Exists(x, sort, body):
            with w.names.binding([x], renaming=True) as (spelt,):
                head = Group(f"{type(phi).__name__.lower()} {spelt} : ", w.type(sort), ".")
                return Rung.BINDER, Group(head, LINE, written(w, body), indent=2)
        case logic.Cases():
            return Rung.ATOM, _case(w, phi)
    return _infix(w, _CONNECTIVES[type(phi)], *phi.children())


def _numeric(w: Writer, t: cs.Term) -> tuple[Rung, Doc]:
    match t:
        case cs.Real(r):
            level, text = phrase(spelling(r))
            return Rung(Rung.SUM + level), text
        case logic.Arithmetic("-", (logic.ZERO, b)):
            return Rung.SIGNED, Group("-", written(w, b, Rung.ATOM))
        case logic.Arithmetic(operator, (a, b)) if operator in _INFIX:
            return _infix(w, operator, a, b)
        case logic.Arithmetic(operator, operands):
            return _call(operator, [written(w, operand) for operand in operands])
        case logic.Probability(outcome, v):
            return _call(f"p{outcome}", [w.term(v)])
        case logic.Count(c, v):
            return _call("count", [c, w.term(v)])
        case logic.Expectation(observable, states):
            shares = [f" : {k}" * (len(states) > 1) for k in observable.qubits]
            operands_ = [Group(w.term(v), k) for v, k in zip(states, shares, strict=True)]
            return _call("tr", [_observable(observable), *operands_])
        case logic.Conditional(phi, then, otherwise):
            head = Group(
                "if ", written(w, phi), " then", LINE, written(w, then, Rung.SUM), indent=2
            )
            return Rung.BINDER, Group(head, LINE, "else ", _last(w, otherwise))
        case cs.Case():
            return Rung.ATOM, _case(w, t)
        case cs.App() if isinstance(f := logic.spine(t)[0], cs.Var):
            return _call(w.names.of(f.name), [w.term(v) for v in logic.spine(t)[1]])
        case cs.Var() | cs.Ket():
            return Rung.ATOM, w.term(t)
        case cs.Con(c) if t.fv or c not in ("0", "s"):  # a bare numeral would be a real
            return Rung.ATOM, w.term(t)
    return Rung.ATOM, Group("[", w.term(t), "]", indent=1)


def _last(w: Writer, t: cs.Term) -> Doc:
    return written(w, t, Rung.BINDER if isinstance(t, logic.Conditional) else Rung.SUM)


def _call(f: str, operands: list[Doc]) -> tuple[Rung, Doc]:
    return Rung.ATOM, Group(f"{f}(", filled(",", operands), ")")


def _observable(a: Observable) -> Doc:
    if a.label:
        return a.label
    texts = [[phrase(e)[1] for e in row] for row in exact.rows(a.exact)]
    rows = [Group("[", filled(",", row, 1), "]") for row in texts]
    return Group("[", *joined([",", LINE], rows), "]", indent=1)


def _case(w: Writer, t: Any) -> Doc:
    """The inverse of `cases.expand`, where the arm that no value reaches is 0 or ⊤."""

    def arm(c: str, xs: tuple[str, ...], body: Any) -> Doc:
        with w.names.binding(xs, renaming=True) as spelt:
            pattern = f"{c}({', '.join(spelt)})" if c and xs else c or spelt[0]
            return Group(f"{pattern} ->", LINE, written(w, body), indent=4)

    scrutinee, arms = w.term(t.scrutinee), [arm(t.c, t.xs, t.match)]
    data = w.signature.types[w.signature.constructors[t.c].result.name]
    missing = {c.name for c in data.constructors} - {t.c}
    while type(inner := t.default) is type(t) and inner.c in missing:
        if inner.scrutinee != cs.Var(t.y) or t.y in inner.put("scrutinee", logic.ZERO).fv:
            break
        t = inner
        missing.remove(t.c)
        arms.append(arm(t.c, t.xs, t.match))
    if missing or t.default not in (logic.ZERO, logic.TRUE):
        arms.append(arm("", (t.y,), t.default))
    return Group("case ", scrutinee, " of {", LINE, *joined([LINE, "| "], arms), " }", indent=2)


@WRITING.rule(logic.Refined)
def refined(w: Writer, s: logic.Refined) -> Phrase:
    if s.formula == logic.TRUE:
        return Level.ATOM, str(s.base)
    with w.names.binding([s.z], renaming=True) as (z,):
        return Level.ATOM, Group(f"{{{z} : {s.base} | ", written(w, s.formula), "}", indent=2)


@WRITING.rule(logic.Dependent)
def dependent(w: Writer, s: logic.Dependent) -> Phrase:
    if s.x not in s.codomain.fv:
        return Level.LOOSE, Group(w.term(s.domain, Level.ATOM), LINE, "=> ", w.term(s.codomain))
    domain = w.term(s.domain)
    with w.names.binding([s.x], renaming=True) as (x,):
        head = Group(f"({x} : ", domain, ")", indent=2)
        return Level.LOOSE, Group(head, LINE, "=> ", w.term(s.codomain))


@WRITING.rule(logic.Bounded)
def bounded(w: Writer, s: logic.Bounded) -> Phrase:
    bound = w.term(s.bound, Level.ATOM)
    with w.names.binding([s.x], renaming=True) as (x,):
        return Level.LOOSE, Group(f"forall {x} : ", bound, ".", LINE, w.term(s.body))


@WRITING.rule(logic.Annotated)
def annotated(w: Writer, t: logic.Annotated) -> Phrase:
    # The ghosts are read back under the names that the type gives them.
    with w.names.binding(t.ghosts, renaming=True) as spelt:
        body = w.term(t.body)
    s = logic.renamed(t.type, [x.strip("`") for x in spelt])
    return Level.ATOM, Group("(", body, LINE, ": ", w.term(s), ")", indent=1)


@WRITING.rule(logic.Instantiated)
def instantiated(w: Writer, t: logic.Instantiated) -> Phrase:
    body = w.term(t.body, Level.ATOM)
    if isinstance(t.body, cs.Con) and t.body.args:  # or the hint would be on its operands
        body = Group("(", body, ")")
    return Level.ATOM, Group(body, "@[", w.term(t.witness), "]")


@WRITING.rule(logic.Iterate)
def iterate(w: Writer, t: logic.Iterate) -> Phrase:
    return Level.ATOM, _call("iterate", [w.term(u) for u in (t.n, cs.Lam(t.x, t.step), t.start)])[1]


def _within_term(w: Writer, t: cs.Term) -> Phrase:
    match t:
        case logic.Arithmetic("+", (logic.ZERO, cs.Var() | cs.Case() | cs.App() as inner)):
            t = inner
    return Level.ATOM, Group("num(", written(w, t), ")")


NUMBERS = [
    WRITING.rule(form)(_within_term)
    for form in (
        logic.Arithmetic,
        logic.Probability,
        logic.Expectation,
        logic.Count,
        logic.Conditional,
    )
]
