"""Expressions and conditions, with huge, tiny and nearly cancelling numbers in them.

Any operator may meet any operand. Each case keeps to a few sorts, operators and leaves, so that
rare ones often meet.
"""

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from generators.choices import Choose
from oracles.prover.values import LARGE, Sorts, small, term
from semantics.core.calculus import Calculus
from semantics.core.nodes import subterms
from semantics.core.types import BOOL, NAT, OUT, Basic, DataType, Q, Signature, Type
from semantics.cs import syntax as cs
from semantics.exact.functions import literal
from semantics.quantum.gates import FIXED, Gate, ry
from semantics.refinement.logic import syntax as logic
from semantics.refinement.logic.arithmetic import nonnegative, product, total
from semantics.refinement.logic.observables import Observable
from semantics.refinement.logic.syntax import INFINITE, ZERO, Arithmetic, Compare, Formula

_TREE = Basic("Tree")
DATA = (DataType.of(_TREE, {"leaf": [], "pair": [NAT, NAT], "node": [BOOL, _TREE]}),)

CLASSICAL = (NAT, NAT, NAT, cs.R, cs.K, BOOL, _TREE, _TREE)
"""Of a case with only these sorts, Z3 is told everything."""
SIZES = (NAT,)
STATES = (Q, Q, Q, OUT, NAT, NAT, cs.R)
REALS = (cs.R, cs.R, cs.K, NAT, Q)
ANY = (*CLASSICAL, _TREE, Q, Q, Q, OUT, *[cs.Arrow(NAT, cs.K)] * 3)

HAIRS = [sign * Fraction(10) ** -k for k in (1, 17, 40) for sign in (1, -1)]

_SCALES = [Fraction(10) ** k for k in (0, 0, -1, 17, 40, -17, -40)]
_BASES = [*map(Fraction, ("1/2", "2/3", "3/2", "2", "2", "3", "-1", "-1/2", "-2", "0"))]
_IRRATIONALS = (("sqrt", "2"), ("sqrt", "3"), ("exp", "1"), ("sqrt", ("+", "1", ("sqrt", "2"))))
_GATES = (*[FIXED[name] for name in ("X", "Y", "H", "H", "S", "CNOT", "SWAP")], ry(math.pi / 3))
_FUNCTIONS = ("sqrt", "sqrt", "exp", "exp", "cos", "cos", "sin", "acos")
_OPERATORS = [*"+--**/^", "min", "max", "if", "case", "cancel", "polynomial"]
_MORE_OPERATORS = {
    CLASSICAL: [],
    SIZES: [*"*//^", "function", *["polynomial"] * 6],
    STATES: ["+̂", "bary", "bary", "bary", "case", *"+-**", *["polynomial"] * 4],
    REALS: [*"+-*", "function", "polynomial"],
    ANY: ["function", "function", "+̂", "bary"],
}
_OF_NATURALS = ("size", "size", "data", "size", "^", "^", "^", "cos", "cos", "exp", "iterate")
_REAL = logic.Expression | cs.Bary


class Expressions:
    def __init__(self, choose: Choose, calculus: Calculus, theme: tuple[Any, ...]) -> None:
        self.choose, self.signature = choose, Signature(calculus, DATA)
        self.names = (f"v{n}" for n in itertools.count())
        first = theme[0] if theme in (STATES, REALS) else choose.pick(theme)
        sorts = [first, *[choose.pick(theme) for _ in range(choose.pick((0, 0, 1, 1, 1, 2)))]]
        self.sorts = {next(self.names): sort for sort in sorts}
        self._classical = theme is CLASSICAL
        self._operators = self.few(_OPERATORS + _MORE_OPERATORS[theme], choose.integer(1, 3))
        self._leaves = self.few(_OF_NATURALS[: 3 if self._classical else None], 2)
        self._scales = choose.pick((_SCALES[:3], _SCALES[:3], _SCALES))
        self._offsets = choose.weighted([(9, (0, 0, 1, 2, 3, 0.5)), (1, (0, 1, LARGE))])
        self._infinite = choose.pick((0, 0, 0.1, 0.5))
        self._drawn: list[tuple[cs.Term, Sorts]] = []
        """The states so far, to be used again: what cancels is about the same state."""

    def few(self, options: Sequence[str], count: int) -> list[str]:
        return [self.choose.pick(options) for _ in range(count)]

    def value(self, sort: Type) -> Any:
        return self.choose.pick(small(self.signature, sort))

    def name(self, sorts: Sorts, sort: Type) -> str:
        """For a binder. It may shadow a variable of the same sort."""
        same = [x for x, b in sorts.items() if b == sort]
        return self.choose.pick(same) if same and self.choose.chance(0.3) else next(self.names)

    # Conditions

    def condition(self, sorts: Sorts, size: int) -> Formula:
        """One that is about as likely to hold as not: of numbers, of a width, or of some data."""
        choose = self.choose
        if size > 2:
            return self.connected([self.condition(sorts, choose.integer(1, 2)) for _ in range(2)])
        if size == 2:
            return logic.Not(self.condition(sorts, 1))
        x, relation = choose.pick(list(sorts)), choose.pick(("<", "<=", "<=", "="))
        if sorts[x] == Q and choose.chance(0.5):
            return logic.Narrow(self._state(sorts, x, 1), choose.integer(1, 2))
        if sorts[x] in (Q, OUT) and choose.chance(0.5):
            return Compare("=", *[self._datum(sorts, sorts[x], 1) for _ in range(2)])
        if sorts[x] in (BOOL, _TREE) or (sorts[x] == NAT and choose.chance(0.2)):
            return self._about_data(sorts, x)
        if sorts[x] in (cs.R, cs.K):
            return Compare(relation, cs.Var(x), self._real(sorts, choose.integer(0, 2)))
        a = self._linear(sorts) if choose.chance(0.8) else self._real(sorts, 1)
        return Compare(
            relation, *choose.pick(list(itertools.permutations((a, self._linear(sorts)))))
        )

    def connected(self, parts: Sequence[Formula]) -> Formula:
        connective: Any = self.choose.pick((logic.And, logic.Or, logic.Implies))
        return connective(*parts)  # type: ignore[no-any-return]

    def _about_data(self, sorts: Sorts, x: str) -> Formula:
        """An equation, or the ∀X⃗. V ≠ c(X⃗) of a default branch, or nearly that."""
        choose, v = self.choose, cs.Var(x)
        if choose.chance(0.5):
            a, b = [self._datum(sorts, sorts[x], 2) for _ in range(2)]
            return Compare("=", *choose.pick(((v, b), (b, v), (a, b))))
        constructors = self.signature.types[str(sorts[x])].constructors
        c, inner = choose.weighted([(1 + len(c.fields), c) for c in constructors]), {x: sorts[x]}
        ys = []
        for sort in c.fields:
            ys.append(self.name(inner, sort))
            inner[ys[-1]] = sort
        operands = [
            self._datum({**sorts, **inner}, inner[y], 1) if choose.chance(0.25) else cs.Var(y)
            for y in ys
        ]
        phi: Formula = logic.Not(Compare("=", v, cs.Con(c.name, tuple(operands))))
        for y in reversed(ys):
            phi = logic.Forall(y, inner[y], phi)
        return phi

    # Numbers

    def expression(self, sorts: Sorts, size: int) -> cs.Term:
        choose, half = self.choose, size // 2
        if not half:
            return self._measure(sorts) if size else self._constant()
        a, b = self.expression(sorts, half), self.expression(sorts, choose.integer(0, half))
        a = self._measure(sorts) if _is_literal(a) else a  # a file would work out a ∘ b at once
        match operator := choose.pick(self._operators):
            case "function":
                return Arithmetic(choose.pick(_FUNCTIONS), (a,))
            case "polynomial":
                return self._polynomial([self._measure(sorts) for _ in range(choose.integer(1, 3))])
            case "^" if self._classical or choose.chance(0.6):
                power = 2 if self._classical else choose.pick((2, 2, 3, 0.5))
                return Arithmetic("^", (a, cs.Real(float(power))))
            case "cancel":
                scale = choose.pick(_SCALES)
                more, less = [term(r) for r in (scale * (1 + choose.pick(HAIRS)), scale)]
                return Arithmetic("-", (Arithmetic("*", (more, a)), Arithmetic("*", (less, a))))
            case "+̂" | "bary":  # whose operands are no naturals, and not negative
                a = self._observed(sorts, self._any_state(sorts), signed=False)
                b = b if isinstance(b, _REAL) and nonnegative(b) else self._constant(least=0)
        a, b = choose.pick(((a, b), (b, a)))
        match operator:
            case "+̂":
                return cs.Add(a, b)
            case "bary":
                return cs.Bary(a, self._any_state(sorts), b)
            case "if":
                return logic.Conditional(self.condition(sorts, choose.integer(1, 3)), a, b)
            case "case" if split := self.split(sorts):
                v, c, fields, y = split
                match = self.expression({**sorts, **fields}, half)
                default = self._measure({y: sorts[v.name]}) if choose.chance(0.3) else a
                return cs.Case(v, c, tuple(fields), match, y, default)
            case "case":
                return a
        return Arithmetic("*" if (operator, b) == ("/", ZERO) else operator, (a, b))

    def _polynomial(self, factors: Sequence[cs.Term]) -> cs.Term:
        choose, monomials = self.choose, []
        for _ in range(choose.integer(2, 3)):
            scale = term(Fraction(choose.pick((1, 1, 2, 5, -1, -3, -7))))
            scale = INFINITE if choose.chance(self._infinite / 2) else scale
            degree = choose.integer(1, 2)
            monomials.append(product([scale, *[choose.pick(factors) for _ in range(degree)]]))
        return total(monomials)

    def _real(self, sorts: Sorts, size: int) -> cs.Term:
        return equatable(self.expression(sorts, size))

    def _constant(self, least: int = -2) -> cs.Term:
        choose = self.choose
        if choose.chance(self._infinite):
            return INFINITE
        if not self._classical and choose.chance(0.1):
            return cs.Real(literal(choose.pick(_IRRATIONALS)))
        return term(choose.integer(least, 3) * choose.pick(self._scales))

    def _linear(self, sorts: Sorts) -> cs.Term:
        """In the naturals; now and then not quite."""
        choose, summands = self.choose, list[cs.Term]()
        naturals = [cs.Var(x) for x, b in sorts.items() if b == NAT]
        for _ in range(choose.integer(0, 2) if naturals else 0):
            n = self._measure(sorts) if choose.chance(0.15) else choose.pick(naturals)
            rational = term(Fraction(choose.pick((4, 1, -2, 6)), 2))
            factor = choose.pick((n, rational, rational, self._constant()))
            summands.append(Arithmetic("*", (factor, n)) if choose.chance(0.3) else n)
        return equatable(total([*summands, term(Fraction(choose.pick(self._offsets)))]))

    def _measure(self, sorts: Sorts) -> cs.Term:
        """A number that depends on a variable."""
        choose = self.choose
        v = cs.Var(x := choose.pick(list(sorts)))
        if sorts[x] == Q:
            return self._observed(sorts, self._any_state(sorts), signed=True)
        if isinstance(sorts[x], cs.Arrow):
            return cs.App(v, self._datum(sorts, NAT, 1))
        if sorts[x] in (cs.R, cs.K):
            return v
        if sorts[x] == NAT and (leaf := choose.pick(self._leaves)) != "data":
            return self._of_natural(sorts, v, leaf)
        if sorts[x] == _TREE and not self._classical and choose.chance(0.5):
            return logic.Count(choose.pick(("node", "s", "true")), self._counted(sorts, v))
        _, c, fields, y = self.split({x: sorts[x]})
        match = self._measure(fields) if fields else cs.Real(2.0)
        return cs.Case(v, c, tuple(fields), match, y, cs.Real(1.0))

    def _of_natural(self, sorts: Sorts, n: cs.Var, leaf: str) -> cs.Term:
        choose = self.choose
        size = choose.pick((n, total([n, self._linear(sorts)])))
        if choose.chance(0.15):
            size = Arithmetic("/", (size, cs.Real(2.0)))
        match leaf:
            case "^":
                return Arithmetic("^", (term(choose.pick(_BASES)), size))
            case "exp":
                return Arithmetic("exp", (size,))
            case "cos":
                angle = choose.pick((math.pi / 3, math.pi / 2, math.pi, 2 * math.pi, 1.0))
                return Arithmetic(choose.pick(("cos", "sin")), (product([cs.Real(angle), size]),))
            case "iterate":
                y = next(self.names)
                step, start = self._datum({y: NAT}, NAT, 2), self._datum(sorts, NAT, 1)
                return logic.Count("s", logic.Iterate(self._datum(sorts, NAT, 1), y, step, start))
        return size

    # States

    def _observed(self, sorts: Sorts, v: cs.Term, signed: bool) -> cs.Term:
        """A probability or an expectation, perhaps of what a measurement leaves."""
        choose, b = self.choose, self.choose.integer(0, 1)
        if choose.chance(0.3):
            after = self._observed(sorts, cs.Unitary(self._gate(), cs.Collapse(b, v)), signed)
            return Arithmetic("*", (logic.Probability(b, v), after))
        if choose.chance(0.5):
            return logic.Probability(b, v)
        qubits = choose.pick(((1,), (1,), (2,), (2,), (1, 1), (1, 2), (3,)))
        operands = (v, self._any_state(sorts))[: len(qubits)]
        n = 2 ** sum(qubits)
        entries = [complex(choose.integer(-1, 2), choose.integer(0, 1)) for _ in range(n * n)]
        a = np.reshape(entries, (n, n))
        matrix = a + a.conj().T if signed and choose.chance(0.5) else a @ a.conj().T
        return logic.Expectation(Observable(matrix, qubits), operands)

    def _any_state(self, sorts: Sorts) -> cs.Term:
        choose = self.choose
        earlier = [v for v, scope in self._drawn if all(sorts.get(x) == scope[x] for x in v.fv)]
        if earlier and choose.chance(0.5):
            return choose.pick(earlier)
        variables = [x for x, b in sorts.items() if b == Q] * 5
        v = self._state(sorts, choose.pick([*variables, None]), choose.integer(0, 3))
        self._drawn.append((v, sorts))
        return v

    def _state(self, sorts: Sorts, x: str | None, size: int, tensors: int = 1) -> cs.Term:
        choose = self.choose
        if not size:
            return cs.Var(x) if x else term(self.value(Q))
        forms = [(6, cs.Unitary), (2 * tensors, cs.Tensor), (2, cs.Collapse), (1, logic.Iterate)]
        form: Any = choose.weighted(forms)
        v = self._state(sorts, x, size - 1, tensors - (form is cs.Tensor))
        if form is cs.Tensor:
            others = [y for y, b in sorts.items() if b == Q and y != x]
            other = self._state(sorts, choose.pick([*others * 3, None]), choose.integer(0, 1), 0)
            return cs.Tensor(*choose.pick(((v, other), (other, v))))
        if form is cs.Collapse:
            return cs.Collapse(choose.integer(0, 1), v)
        if form is logic.Iterate and NAT in sorts.values():
            step = cs.Unitary(self._gate(), cs.Var(y := next(self.names)))
            return logic.Iterate(self._datum(sorts, NAT, 1), y, step, v)
        return cs.Unitary(self._gate(), v)

    def _gate(self) -> Gate:
        choose = self.choose
        gate = choose.pick(_GATES)
        if choose.chance(0.3):
            gate = gate.controlled(choose.integer(0, 1))
        if choose.chance(0.5):
            reach = max(gate.width, choose.integer(2, 3))
            gate = gate.at(*choose.pick(list(itertools.permutations(range(reach), gate.width))))
        return gate

    # Data

    def _datum(self, sorts: Sorts, sort: Type, depth: int) -> cs.Term:
        """Made of constructors and variables."""
        choose, variables = self.choose, [cs.Var(x) for x, b in sorts.items() if b == sort]
        if variables and choose.chance(0.4 if depth > 0 else 0.8):
            return choose.pick(variables)
        if sort == Q:
            return self._any_state(sorts)
        constructors = self.signature.types[str(sort)].constructors
        c = choose.pick([c for c in constructors if depth > 0 or not c.fields] or constructors)
        return cs.Con(c.name, tuple([self._datum(sorts, b, depth - 1) for b in c.fields]))

    def _counted(self, sorts: Sorts, tree: cs.Term) -> cs.Term:
        """A tree, which may depend on a case."""
        one, other = [self.choose.pick((tree, self._datum(sorts, _TREE, 1))) for _ in range(2)]
        v, c, fields, y = self.split(sorts)
        return cs.Case(v, c, tuple(fields), one, y, other) if self.choose.chance(0.3) else one

    def split(self, sorts: Sorts) -> Any:
        """A variable of a data type, a constructor, its fields and a name for the default."""
        if not (data := [x for x, b in sorts.items() if b.basic() and b != Q]):
            return None
        x = self.choose.pick(data)
        c = self.choose.pick(self.signature.types[str(sorts[x])].constructors)
        fields: dict[str, Type] = {}
        for sort in c.fields:
            fields[self.name({y: b for y, b in sorts.items() if y not in fields}, sort)] = sort
        return cs.Var(x), c.name, fields, self.name(sorts, sorts[x])


def equatable(t: cs.Term) -> cs.Term:
    """Under `=`, a case could not have both a natural and a real among its arms."""
    return Arithmetic("+", (ZERO, t)) if isinstance(t, cs.Case) else t


def _is_literal(t: cs.Term) -> bool:
    return all(isinstance(s, cs.Real | Arithmetic) for s in subterms(t))
