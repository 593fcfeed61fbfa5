"""Parse trees of `refinement.lark` as refinement types, formulae and bounds."""

import math
from importlib import resources
from typing import Any

import attrs
import numpy as np
lazy from lark import Token

from semantics.core.errors import OutOfBudget
from semantics.core.types import Type
from semantics.cs import syntax as cs
from semantics.notation.notation import GRAMMAR, READING
from semantics.notation.reading import numbers
from semantics.notation.writing.numbers import spelling
from semantics.quantum.rounding import LITERAL_NOISE
from semantics.refinement.logic import syntax as logic
from semantics.refinement.logic.floating import calculate
from semantics.refinement.logic.observables import PAULI, Observable
lazy from semantics.notation.reading.terms import Terms
lazy from semantics.notation.reading.text import Tree

FRAGMENT = GRAMMAR.rule("refinement")(
    (resources.files(__package__) / "refinement.lark").read_text(encoding="utf-8")
)

_SYMBOLS = {"≤": "<=", "≥": ">=", "≠": "!=", "==": "=", "·": "*", "×": "*", "**": "^"}
_WIDEST_OBSERVABLE = 10


def plain(symbol: str) -> str:
    return _SYMBOLS.get(symbol, str(symbol))


def name(token: Token) -> str:
    return str(token).strip("`")


def _made(alias: str, *children: Any, at: Tree) -> Any:
    """A parse tree that was not written, placed where `at` was."""
    return type(at)(alias, list(children), at.meta)  # type: ignore[call-arg]


def _base(r: Terms, tree: Tree, written: Token) -> Type:
    return r.e.cs_type(_made("type_name", written, at=tree))


def _require_unhidden(r: Terms, tree: Tree, word: str) -> None:
    """The grammar has taken `word(` for its own form, where it could be a call of a variable."""
    if r.is_variable(word):
        raise r.text.error(tree, f"{word} is a variable here, which hides {word}(...); rename it")


@READING.rule("rf_base")
def base_type(r: Terms, tree: Tree, b: Token) -> logic.RType:
    return logic.unrefined(_base(r, tree, b))


@READING.rule("rf_refined")
def refined(r: Terms, tree: Tree, z: Token, b: Token, phi: Tree) -> logic.RType:
    return logic.Refined(name(z), _base(r, tree, b), formula(r.under([z], phi)))


@READING.rule("rf_arrow")
def arrow(r: Terms, tree: Tree, domain: Tree, codomain: Tree) -> logic.RType:
    result = r.term(codomain)
    return logic.Dependent("_" if "_" not in result.fv else "%", r.term(domain), result)


@READING.rule("rf_dependent")
def dependent(r: Terms, tree: Tree, x: Token, domain: Tree, codomain: Tree) -> logic.RType:
    return logic.Dependent(name(x), r.term(domain), r.under([x], codomain))


@READING.rule("rf_bounded")
def bounded(r: Terms, tree: Tree, x: Token, bound: Tree, body: Tree) -> logic.RType:
    return logic.Bounded(name(x), r.term(bound), r.under([x], body))


@READING.rule("rf_annotated")
def annotated(r: Terms, tree: Tree, term: Tree, s: Tree) -> cs.Term:
    ghosts, rest = [], s
    while rest.data == "rf_bounded":
        ghosts.append(rest.children[0])
        rest = rest.children[2]
    return logic.annotated(r.under(ghosts, term), r.term(s))


@READING.rule("rf_instantiated")
def instantiated(r: Terms, tree: Tree, term: Tree, witness: Tree) -> cs.Term:
    return logic.Instantiated(r.term(term), r.term(witness))


@READING.rule("rf_same")
def same(r: Terms, tree: Tree, inner: Tree) -> Any:
    """`[T]` is a CS term within a formula, and `num(E)` a number within a CS term."""
    t = r.term(inner)
    within_term = r.text.excerpt(tree).startswith("num")
    if within_term:
        _require_unhidden(r, tree, "num")
    if within_term and not isinstance(t, logic.Expression | cs.Real):
        return logic.Arithmetic("+", (logic.ZERO, t))
    return t


@READING.rule("rf_iterate")
def iterate(r: Terms, tree: Tree, n: Tree, step: Tree, start: Tree) -> cs.Term:
    _require_unhidden(r, tree, "iterate")
    f = r.term(step)
    if not isinstance(f, cs.Lam):
        raise r.text.error(step, "iterate repeats a function that is written out, as in \\x. H x")
    return logic.Iterate(r.term(n), f.x, f.body, r.term(start))


def formula(t: Any) -> Any:
    """Where a formula belongs, `true` and `false` are ⊤ and ⊥."""
    return logic.Truth(t.c == "true") if t in (cs.Con("true"), cs.Con("false")) else t


def _connective(cls: type[logic.Formula]) -> Any:
    return lambda r, tree, *parts: cls(*[formula(r.term(part)) for part in parts])


def _quantifier(cls: type[logic.Forall | logic.Exists]) -> Any:
    return lambda r, tree, x, s, body: cls(name(x), r.e.cs_type(s), formula(r.under([x], body)))


FORMULAE = [
    READING.rule("rf_implies")(_connective(logic.Implies)),
    READING.rule("rf_or")(_connective(logic.Or)),
    READING.rule("rf_and")(_connective(logic.And)),
    READING.rule("rf_negation")(_connective(logic.Not)),
    READING.rule("rf_forall")(_quantifier(logic.Forall)),
    READING.rule("rf_exists")(_quantifier(logic.Exists)),
]


@READING.rule("rf_compare")
def compare(r: Terms, tree: Tree, left: Tree, symbol: Token, right: Tree) -> logic.Formula:
    relation = plain(symbol)
    if left.data == "rf_call" and left.children[0] == "width" and not r.is_variable("width"):
        return _width(r, left, relation, right)
    a, b = r.term(left), r.term(right)
    if relation in (">", ">="):
        return logic.Compare(relation.replace(">", "<"), b, a)
    return (
        logic.Not(logic.Compare("=", a, b)) if relation == "!=" else logic.Compare(relation, a, b)
    )


def _width(r: Terms, call: Tree, relation: str, number: Tree) -> logic.Formula:
    if number.data != "rf_number" or len(call.children) != 2:
        raise r.text.error(call, "a width is compared with a numeral, as in width(x) >= 2")
    v, k = (
        r.term(call.children[1]),
        r.text.natural(number.children[0], "qubits", "this is too wide"),
    )
    up_to, below = logic.Narrow(v, k), logic.Narrow(v, k - 1) if k else logic.FALSE
    exactly = logic.And(up_to, logic.Not(below))
    positive: dict[str, logic.Formula] = {"<=": up_to, "<": below, "=": exactly}
    return positive.get(relation) or logic.Not({">": up_to, ">=": below, "!=": exactly}[relation])


def _operation(r: Terms, at: Tree, operator: str, *operands: cs.Term) -> cs.Term:
    """Finite constants are worked out now, so that 8/3 is one number."""
    values = [r for r in map(_constant, operands) if r is not None]
    if operator == "/" and operands[1] == logic.ZERO:
        raise r.text.error(at, "division by zero")
    if len(values) < len(operands) or operator in ("min", "max"):
        return logic.Arithmetic(operator, operands)
    written, rounded = (operator, *map(spelling, values)), calculate(operator, *values)
    try:
        negated = operator == "-" and operands[0] == logic.ZERO
        value = -values[1] if negated else numbers.meant(r.text, at, written, rounded)
    except OutOfBudget:
        return logic.Arithmetic(operator, operands)
    return (
        cs.Real(value or 0.0)
        if value >= 0
        else logic.Arithmetic("-", (logic.ZERO, cs.Real(-value)))
    )


def _constant(t: cs.Term) -> float | None:
    match t:
        case cs.Real(r) if r < math.inf:
            return r
        case logic.Arithmetic("-", (logic.ZERO, cs.Real(r))) if r < math.inf:
            return -r
    return None


@READING.rule("rf_infix")
def infix(r: Terms, tree: Tree, left: Tree, operator: Token, right: Tree) -> cs.Term:
    return _operation(r, tree, plain(operator), r.term(left), r.term(right))


@READING.rule("rf_sign")
def sign(r: Terms, tree: Tree, operator: Token, operand: Tree) -> cs.Term:
    return _operation(r, tree, str(operator), logic.ZERO, r.term(operand))


@READING.rule("rf_function")
def function(r: Terms, tree: Tree, f: Token, *operands: Tree) -> cs.Term:
    if r.is_variable(f):
        return cs.apply(cs.Var(name(f)), *[r.term(operand) for operand in operands])
    arity = 2 if f.type == "EXTREMUM" else 1
    if len(operands) != arity:
        raise r.text.error(tree, f"{f} takes {arity} argument(s), not {len(operands)}")
    return _operation(r, tree, str(f), *[r.term(operand) for operand in operands])


@READING.rule("rf_conditional")
def conditional(r: Terms, tree: Tree, phi: Tree, then: Tree, otherwise: Tree) -> cs.Term:
    return logic.Conditional(formula(r.term(phi)), r.term(then), r.term(otherwise))


@READING.rule("rf_number")
def number(r: Terms, tree: Tree, digits: Token) -> cs.Term:
    return cs.Real(r.e.real(_made("decimal", digits, at=tree)))


@READING.rule("rf_name")
def variable(r: Terms, tree: Tree, x: Token) -> Any:
    hidden = r.is_variable(x) or x in r.e.cs_definitions
    return cs.Real(math.pi) if x in ("pi", "π") and not hidden else r.read_name(tree, x)


@READING.rule("rf_call")
def call(r: Terms, tree: Tree, f: Token, *arguments: Tree) -> Any:
    if r.is_variable(f):
        return cs.apply(cs.Var(name(f)), *[r.term(v) for v in arguments])
    if f in ("p0", "p1", "M0", "M1"):
        if len(arguments) != 1:
            raise r.text.error(tree, f"{f} takes one state")
        form = logic.Probability if f[0] == "p" else cs.Collapse
        return form(int(f[1]), r.term(arguments[0]))
    if f == "width":
        raise r.text.error(tree, "a width can only be compared, as in width(x) >= 2")
    if f == "count" and len(arguments) == 2 and arguments[0].data == "name":
        (c,), constructors = arguments[0].children, r.e.signature.constructors
        if c not in constructors:
            raise r.text.unknown(c, "constructor", c, constructors)
        return logic.Count(str(c), r.term(arguments[1]))
    head = _made("name", f, at=tree)
    if f in r.e.signature.constructors or f in r.e.gates:
        return r.read_juxtaposition(
            _made("juxtaposition", head, _made("group", *arguments, at=tree), at=tree)
        )
    return cs.apply(r.term(head), *[r.term(v) for v in arguments])


@READING.rule("rf_trace")
def trace(r: Terms, tree: Tree, written: Any, *operands: Tree) -> cs.Term:
    _require_unhidden(r, tree, "tr")
    observable = _observable(r, written)
    states, counts = zip(*[operand.children for operand in operands], strict=True)
    if counts != (None,):
        qubits = [r.text.natural(k, "qubits", "this is too wide") for k in counts if k]
        if len(qubits) < len(counts) or sum(qubits) != observable.qubits[0]:
            advice = f"share its {observable.qubits[0]} qubit(s) out, as in tr(A, x : 1, y : 2)"
            raise r.text.error(tree, f"this observable does not fit its states; {advice}")
        observable = attrs.evolve(observable, qubits=tuple(qubits))
    return logic.Expectation(observable, tuple([r.term(v) for v in states]))


def _observable(r: Terms, written: Any) -> Observable:
    if isinstance(written, str):
        if not set(written) <= set(PAULI) or len(written) > _WIDEST_OBSERVABLE:
            letters = f"up to {_WIDEST_OBSERVABLE} of the letters I, X, Y and Z"
            raise r.text.error(written, f"an observable is a matrix, or {letters}")  # type: ignore[arg-type]
        return Observable.pauli(str(written))
    rows = [[numbers.number(r.text, entry) for entry in row.children] for row in written.children]
    n = len(rows)
    if n < 2 or n & (n - 1) or any(len(row) != n for row in rows):
        raise r.text.error(written, "an observable's matrix is square, with 2, 4, 8, ... rows")
    a = np.array(rows, dtype=np.complex128)
    if np.abs(a - a.conj().T).max() > LITERAL_NOISE * np.abs(a).max():
        raise r.text.error(written, "an observable's matrix is Hermitian, and this one is not")
    return Observable((a + a.conj().T) / 2, (n.bit_length() - 1,), "", numbers.rows(written))


@READING.rule("rf_case")
def case(r: Terms, tree: Tree, scrutinee: Tree, *arms: Tree) -> Any:
    t, chain = r.read_case(tree, scrutinee, *arms), []
    if not isinstance(t, cs.Case):
        raise r.text.error(tree, "this case needs an arm for a constructor")
    for _ in [arm for arm in arms if arm.children[0].children[0] in r.e.signature.constructors]:
        chain.append(t)
        t = t.default
    logical = isinstance(formula(chain[0].match), logic.Formula)
    if len(chain) == len(arms):  # they cover the type
        t = logic.TRUE if logical else logic.ZERO
    for link in reversed(chain):
        if logical:
            t = logic.Cases(
                link.scrutinee, link.c, link.xs, formula(link.match), link.y, formula(t)
            )
        else:
            t = link.put("default", t)
    return t
