"""Random terms of the logic: CS terms, with the arithmetic that bounds are written in.

Any operator may meet any operand. Each case keeps to a few of each, so that rare ones often meet
(swarm testing).
"""

import abc
import functools
import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from generators import quantum
from generators.choices import Choose
from generators.cs import terms
from generators.cs.terms import CS_PRODUCTIONS, Build, CSGenerator, by_rule, is_a_plugins
from generators.options import Options
from generators.refinement.trees import as_read
from generators.source.generator import Generator
from oracles.prover.values import term
from semantics.core.calculus import Calculus, Rule
from semantics.core.nodes import bottom_up, subterms
from semantics.core.types import NAT, Q, Type
from semantics.cs import syntax as cs
from semantics.cs import typing
from semantics.cs.typing import CS_TYPING, Theta
from semantics.limits.cost_structures import STRUCTURES
from semantics.refinement.logic import formation
from semantics.refinement.logic import syntax as logic
from semantics.refinement.logic.arithmetic import nonnegative, product, total
from semantics.refinement.logic.formation import NUMBERS
from semantics.refinement.logic.observables import Observable
from semantics.refinement.logic.syntax import ZERO, Arithmetic, Formula


class Alphabet(NamedTuple):
    """What the expressions of a case are made of."""

    operators: Sequence[str]
    constants: Sequence[cs.Term]
    of_naturals: Sequence[str] = ("size",)
    """What a natural is put under, where it is a leaf."""


BINARY = (*"++--**/^", "min", "max")
UNARY = ("sqrt", "exp", "cos", "sin", "acos", "asin")

_STRUCTURES = ("cost", "cost", "cost", "expectation", "probability")
_CONSTANTS = (0.0, 1.0, 0.5, 2.0, 1.0, math.inf)
_BASES = [*map(Fraction, ("1/2", "2/3", "3/2", "2", "2", "3", "-1", "-1/2", "-2", "0"))]
_ANGLES = (math.pi / 3, math.pi / 2, math.pi, 2 * math.pi, 1.0)

PLAIN = Alphabet((*BINARY, "unary", "if", "term", "term"), [*map(cs.Real, _CONSTANTS)])
"""Floating point can tell whether a judgment with only these is true."""


class Expressions(CSGenerator, abc.ABC):
    """Its terms are those that figure 9 has rules for. No two of its binders have one name."""

    def __init__(
        self, choose: Choose, calculus: Calculus, options: Options, alphabet: Alphabet
    ) -> None:
        self.calculus, self.alphabet = calculus, alphabet
        self.structure = options.structure or choose.pick(_STRUCTURES)
        kost = calculus[STRUCTURES][self.structure]
        super().__init__(Generator(choose, calculus, options), kost, _refinable(calculus))
        self._numbers = itertools.count()
        self._operators = self.few(alphabet.operators, choose.integer(1, 4))
        self._of_naturals = self.few(alphabet.of_naturals, 2)
        self._by_one_qubit = choose.pick((0.3, 0.9))
        self._states: list[cs.Term] = []

    @abc.abstractmethod
    def condition(self, theta: Theta) -> Formula:
        """For an `if`."""

    def few[T](self, options: Sequence[T], count: int) -> list[T]:
        return [self.choose.pick(options) for _ in range(count)]

    def name(self, taken: Sequence[str] = ()) -> str:
        return f"v{next(self._numbers)}"

    def constant(self, ty: Type) -> float:
        largest = self.kost.largest_constant if ty == cs.K else math.inf
        return self.choose.pick([r for r in _CONSTANTS if r <= largest])

    def options(self, ty: Type, value: bool) -> Sequence[tuple[float, Build]]:
        if ty in (cs.K, cs.R):
            return [*super().options(ty, value), (2, lambda _, theta, __, n: self.number(theta, n))]
        return [*super().options(ty, value), *[(1, by_rule(logic.Iterate))] * (ty in (Q, NAT))]

    def use(self, theta: Theta, x: str) -> cs.Term:
        return as_value(self.measure(theta, x)) if theta[x].basic() else super().use(theta, x)

    def number(self, theta: Theta, size: int) -> cs.Term:
        """An expression, as a CS value."""
        e = as_value(self.expression(theta, size))
        constant = isinstance(bottom_up(e, as_read), cs.Real)  # which might be outside the carrier
        return cs.Real(self.constant(cs.K)) if constant else e

    def expression(self, theta: Theta, size: int) -> cs.Term:
        """A real, an element of the carrier or a natural."""
        choose = self.choose
        if size <= 1:
            return self.operand(theta) if size else choose.pick(self.alphabet.constants)
        a, b = (
            self.expression(theta, size // 2),
            self.expression(theta, choose.integer(0, size // 2)),
        )
        if _is_literal(a) and _is_literal(a := self.operand(theta)):
            return a  # a file would work out a ∘ b at once
        match operator := choose.pick(self._operators):
            case "term":
                return self.term(theta, cs.K, size)
            case "unary":
                return Arithmetic(choose.pick(UNARY), (a,))
            case "power":
                return Arithmetic("^", (a, cs.Real(choose.pick((2.0, 2.0, 2.0, 3.0, 0.5)))))
            case "polynomial":
                return self._polynomial([self.operand(theta) for _ in range(choose.integer(1, 3))])
            case "+̂" | "bary":  # whose operands are no naturals, and not negative
                a, b = [as_value(t if nonnegative(t) else cs.Real(2.0)) for t in (a, b)]
        a, b = choose.pick(((a, b), (b, a)))
        match operator:
            case "+̂":
                return cs.Add(a, b)
            case "bary":
                return cs.Bary(a, self.qubits(theta), b)
            case "if":
                return logic.Conditional(self.condition(theta), a, b)
            case "case":
                return self._by_cases(theta, self.type_in(theta), a, b)
        return Arithmetic("*" if (operator, b) == ("/", ZERO) else operator, (a, b))

    def _polynomial(self, factors: Sequence[cs.Term]) -> cs.Term:
        def monomial() -> cs.Term:
            scale = self.choose.pick(self.alphabet.constants)
            return product([scale, *self.few(factors, self.choose.pick((1, 1, 2, 2, 3)))])

        return total([monomial() for _ in range(self.choose.integer(2, 3))])

    def _by_cases(self, theta: Theta, sort: Type, a: cs.Term, b: cs.Term) -> cs.Term:
        """A case with these arms, but that mostly measures what the pattern binds."""
        c = self.constructor(sort)
        y, *xs = self.names(len(c.fields) + 1)
        fields, v = dict(zip(xs, c.fields, strict=True)), self.value(theta, c.result, 1)
        match = self.operand(fields) if xs and self.choose.chance(0.7) else a
        default = self.operand({y: c.result}) if self.choose.chance(0.2) else b
        return as_value(cs.Case(v, c.name, tuple(xs), match, y, default))

    def operand(self, theta: Theta) -> cs.Term:
        """A number that depends on a variable, if there is one."""
        return self.measure(theta, self.innermost(list(theta))) if theta else self.expression({}, 0)

    def measure(self, theta: Theta, x: str) -> cs.Term:
        """A number that depends on X, if its type allows."""
        s, v = theta[x], cs.Var(x)
        if s == Q:
            return self._observed(theta, self.qubits(theta, x))
        if s == NAT:
            return self._of_natural(theta, v)
        if s in NUMBERS:
            return v
        if s.basic() and "case" in self.alphabet.operators and self.choose.chance(0.5):
            return self._by_cases({x: s}, s, *self.few(self.alphabet.constants, 2))
        if s.basic():
            counted = self.constructor(self.choose.pick((s, *self.constructor(s).fields)))
            data = self.case({x: s}, s, 3) if self.choose.chance(0.2) else v
            return logic.Count("s" if counted.result == NAT else counted.name, data)
        others = {y: ty for y, ty in theta.items() if y != x}
        calls = (self.call(others, ty, 1, {x: s}) for ty in NUMBERS)
        return next(filter(None, calls), cs.Real(self.constant(cs.R)))

    def _of_natural(self, theta: Theta, n: cs.Var) -> cs.Term:
        choose = self.choose
        if choose.chance(0.1):  # a file would take a bare numeral for a real
            return logic.Count("s", self.value({n.name: NAT}, NAT, choose.integer(2, 4)))
        slope = choose.pick(self.alphabet.constants)
        size = choose.weighted(
            [(7, n), (1, product([slope, n])), (2, total([n, self.linear(theta)]))]
        )
        match choose.pick(self._of_naturals):
            case "^":
                return Arithmetic("^", (term(choose.pick(_BASES)), size))
            case "exp":
                return Arithmetic("exp", (size,))
            case "cos" | "sin" as wave:
                return Arithmetic(wave, (product([cs.Real(choose.pick(_ANGLES)), size]),))
            case "case" if choose.chance(0.6):
                return self._by_cases({n.name: NAT}, NAT, size, self.expression({}, 0))
        return size

    def linear(self, theta: Theta) -> cs.Term:
        """In the naturals."""
        choose, naturals = self.choose, [cs.Var(x) for x, s in theta.items() if s == NAT]
        offset, *slopes = self.few(self.alphabet.constants, choose.integer(1, 3 if naturals else 1))
        slopes = [slope if choose.chance(0.4) else cs.Real(1.0) for slope in slopes]
        return total([*[product([slope, choose.pick(naturals)]) for slope in slopes], offset])

    def _observed(self, theta: Theta, v: cs.Term) -> cs.Term:
        """A probability or an expectation, perhaps of what a measurement leaves."""
        choose, b = self.choose, self.choose.integer(0, 1)
        if choose.chance(0.15):
            after = self._observed(theta, cs.Unitary(self.gate(), cs.Collapse(b, v)))
            return Arithmetic("*", (logic.Probability(b, v), after))
        if choose.chance(self._by_one_qubit):
            return logic.Probability(b, v)
        a = self.observable(choose.pick(((1,), (1,), (2,), (2,), (1, 1), (1, 2), (3,))))
        return logic.Expectation(a, (v, *[self.qubits(theta) for _ in a.qubits[1:]]))

    def qubits(self, theta: Theta, x: str | None = None) -> cs.Term:
        """A value of type Q, mostly about X. It is often an earlier one, since only what is
        about the same state cancels."""
        choose = self.choose
        earlier = [v for v in self._states if v.fv <= theta.keys() and (not x or x in v.fv)]
        if earlier and choose.chance(0.5):
            return choose.pick(earlier)
        scope = {**{y: s for y, s in theta.items() if y != x}, **({x: Q} if x else {})}
        self._states.append(self.value(scope, Q, choose.pick((1, 1, 2, 3, 4, 5))))
        return self._states[-1]

    def observable(self, qubits: tuple[int, ...]) -> Observable:
        """A Pauli product; or any, with few negative eigenvalues, perhaps small."""
        choose, width = self.choose, sum(qubits)
        if not qubits[1:] and choose.chance(0.4):
            return Observable.pauli("".join(self.few("XYZI", width)))
        rows = [quantum.complex_state(choose, width).amplitudes for _ in range(2**width)]
        basis = np.linalg.qr(choose.pick((np.array(rows), np.real(rows))))[0]
        values = self.few((1.0, 2.0), len(basis))
        for i in range(choose.integer(0, 2)):
            values[i] = -(10.0 ** -choose.integer(0, 8))
        a = (basis * values) @ basis.conj().T
        return Observable((a + a.conj().T).astype(np.complex128) / 2, qubits)


def as_value(e: cs.Term) -> cs.Term:
    """The same number, as a value of type R or K."""
    real = isinstance(e, logic.Expression | cs.Real) and not isinstance(e, logic.Iterate)
    return e if real else Arithmetic("+", (ZERO, e))


def _is_literal(t: cs.Term) -> bool:
    return all(isinstance(s, cs.Real | Arithmetic) for s in subterms(t))


@functools.lru_cache(maxsize=8)
def _refinable(calculus: Calculus) -> Calculus:
    """The paper's typing rules, less those of forms that have no refinement rule."""

    def kept(rule: Rule[object]) -> bool:
        if rule.family is CS_TYPING and isinstance(rule.key, type):
            return rule.key is not cs.Observe and not is_a_plugins(rule.key)
        return rule.family is not CS_PRODUCTIONS or rule.body.__module__ == terms.__name__

    return Calculus(tuple(filter(kept, calculus.extended(typing, formation).rules)))
