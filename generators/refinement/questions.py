"""Questions Θ ⊨ φ for the prover, on the edge of truth, with huge, tiny and nearly equal numbers.

An expression is compared with its own value at some small input, moved by a hair or not at all.
Or it is compared with the least bound that it has at all small inputs, or with a hair less.
"""

import contextlib
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from generators import quantum
from generators.choices import Choose
from generators.edit import edited
from generators.options import Options
from generators.refinement.expressions import Alphabet
from generators.refinement.formulae import Formulae
from generators.refinement.trees import as_read, declaring, shadowing
from oracles.prover import model
from oracles.prover.values import LARGE, at_each, small, term, valuations
from oracles.refinement.conjectures import Conjecture, well_formed
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.core.nodes import bottom_up
from semantics.core.types import NAT, OUT, Basic, Q, Type
from semantics.cs import syntax as cs
from semantics.cs.typing import Theta
from semantics.exact.functions import literal
from semantics.quantum.gates import Gate
from semantics.quantum.states import State
from semantics.refinement.claims import Claim
from semantics.refinement.logic import syntax as logic
from semantics.refinement.logic.observables import Observable
from semantics.refinement.logic.syntax import INFINITE, ZERO, Arithmetic, Compare, Formula
from semantics.refinement.rules.judgments import Typing

_HAIRS = [Fraction(10) ** -k for k in (1, 17, 40)]
_USUAL = [*map(Fraction, ("0", "0", "1", "1", "2", "2", "3", "5", "1/2", "-1", "-1", "-3"))]
_EXTREME = [Fraction(LARGE), *_HAIRS, *[1 / h for h in _HAIRS], *[1 + h for h in _HAIRS]]
_IRRATIONAL = (("sqrt", "2"), ("sqrt", "3"), ("exp", "1"), ("sqrt", ("+", "1", ("sqrt", "2"))))

_RING = (*"+--**/", "power", "min", "max", "if", "case", "polynomial")
_ALL = (*_RING, *"*/^^^", "+̂", "bary", "unary", "unary", "unary")
_GROWTHS = ("size", "size", "size", "case", "^", "^", "^", "cos", "sin", "exp")


class Theme(NamedTuple):
    sorts: Sequence[Any]
    """`Basic` stands for any data."""
    operators: Sequence[str]
    of_naturals: Sequence[str] = ("size", "size", "size", "case")


CLASSICAL = Theme((NAT, NAT, NAT, cs.R, cs.K, Basic, Basic), _RING)
"""Of these, Z3 is mostly told everything."""
LINEAR = Theme((NAT,), ("+", "-", "min", "max", "if", "if"))
SIZES = Theme((NAT,), (*_ALL, *["polynomial"] * 12), _GROWTHS)
STATES = Theme((Q, Q, Q, OUT, NAT), (*_RING, "+̂", *["bary", "polynomial"] * 4))
MIXED = Theme((Q, NAT), ("*", "polynomial", "polynomial"), _GROWTHS[:5])
REALS = Theme((cs.R, cs.R, cs.K, NAT, Q), (*_RING, *_ALL))
ANY = Theme((NAT, NAT, NAT, cs.R, cs.K, Basic, Q, Q, cs.Arrow(NAT, cs.K)), _ALL, _GROWTHS)


class Questions(Formulae):
    def __init__(self, choose: Choose, calculus: Calculus, theme: Theme) -> None:
        self._sorts = theme.sorts
        irrationals = [] if theme is CLASSICAL else [cs.Real(literal(e)) for e in _IRRATIONAL]
        rare: Sequence[cs.Term] = choose.pick(
            ([], [], [*map(term, _EXTREME)], [INFINITE] * 4, irrationals)
        )
        alphabet = Alphabet(theme.operators, [*map(term, _USUAL), *rare], theme.of_naturals)
        super().__init__(choose, calculus, Options(structure="cost"), alphabet)
        sorts = [self.sort({}) for _ in range(choose.pick((1, 1, 2, 2, 3)))]
        self.theta = {self.name(): sort for sort in sorts}
        self._twins, self._on_the_edge = choose.chance(0.1), False
        self._width = choose.pick((None, 2, 3))
        self._rho: dict[str, Any] = {}
        """The input at which comparisons are on the edge."""

    def sort(self, theta: Theta) -> Type:
        sort: Any = self.choose.pick(self._sorts)
        return self.again(Basic, self.source.data_type) if sort is Basic else sort

    def state(self) -> State:
        states: list[State] = small(self.signature, Q)
        if self._twins:
            return self.choose.pick([psi for psi in states if psi == states[-1]])
        return self.again(State, lambda: self.choose.pick(states))

    def gate(self) -> Gate:
        return quantum.gates(self.calculus, exact=True).draw(self.choose, self._width)

    def observable(self, qubits: tuple[int, ...]) -> Observable:
        """With whole entries, so that it is semidefinite or not exactly."""
        choose, n = self.choose, 2 ** sum(qubits)
        entries = [complex(choose.integer(-2, 2), choose.integer(0, 1)) for _ in range(n * n)]
        a = np.reshape(entries, (n, n))
        return Observable(a + a.conj().T if choose.chance(0.5) else a @ a.conj().T, qubits)

    def comparison(self, theta: Theta, x: str, size: int) -> Compare:
        choose, phi = self.choose, super().comparison(theta, x, size)
        if choose.chance(0.1):
            return Compare("<", phi.left, INFINITE)
        if not self._on_the_edge or choose.chance(0.5):
            return phi
        for y in sorted(phi.fv - self._rho.keys()):
            self._rho[y] = choose.pick(small(self.signature, theta[y]))
        hair = choose.pick(_HAIRS) * choose.pick((0, 0, 1, -1))
        gap = _largest("-", phi.left, phi.right, [self._rho]) + hair
        return Compare(phi.relation, *self._moved(phi.left, phi.right, gap))

    def _moved(self, a: cs.Term, b: cs.Term, r: Fraction) -> tuple[cs.Term, cs.Term]:
        """a and b + r, or a − r and b"""
        if not r:
            return a, b
        if b.fv and self.choose.chance(0.6):
            return a, Arithmetic("+", (b, term(r)))
        return Arithmetic("-", (a, term(r))), b

    def question(self, facts: Sequence[Formula], phi: Formula) -> Conjecture:
        bindings = [logic.Binding(x, logic.unrefined(b)) for x, b in self.theta.items()]
        goal = Typing(logic.Context((*bindings, *facts)), ZERO, logic.Refined("z", cs.K, phi))
        goal = shadowing(self.choose, goal) if self.choose.chance(0.3) else goal
        return declaring(Conjecture(Claim(goal)), self.source.grammar.declared)

    def facts(self) -> tuple[list[Formula], list[model.Valuation]]:
        """Each is mostly about another variable. With them, the small values that they admit."""
        choose, facts, points = self.choose, list[Formula](), valuations(self.signature, self.theta)
        for x in self.few(list(self.theta), choose.pick((0, 0, 1, 1, 2))):
            theta = {**{y: s for y, s in self.theta.items() if y != x}, x: self.theta[x]}
            phi = self.formula(theta, choose.pick((0, 0, 0, 2, 4)))
            with contextlib.suppress(OutOfBudget):
                truths = list(at_each(points, partial(model.holds, phi)))
                side = any(true for _, true in truths) and not choose.chance(0.2)
                if admitted := [rho for rho, true in truths if true == side]:
                    facts, points = [*facts, phi if side else logic.Not(phi)], admitted
        return facts, points

    def any_question(self) -> Conjecture:
        """Some of its variables have the values at which it is on the edge."""
        (facts, _), self._on_the_edge = self.facts(), True
        phi = self.formula(self.theta, self.choose.integer(1, 7))
        pinned = [x for x, s in self.theta.items() if x in self._rho and type(s) is not cs.Arrow]
        pins = [Compare("=", cs.Var(x), term(self._rho[x])) for x in pinned]
        return self.question([*facts, *[fact for fact in pins if self.choose.chance(0.4)]], phi)

    def small_atom(self) -> Conjecture:
        """As likely to be false as not."""
        choose, theta = self.choose, self.theta
        if choose.chance(0.25):
            return self.question([], self.condition(theta))
        sides = [self.expression(theta, choose.integer(*sizes)) for sizes in ((2, 5), (0, 2))]
        return self.question([], Compare("<=", *choose.pick((sides, sides[::-1]))))

    def tight_bound(self) -> Conjecture:
        """a ≤ q·b + r, where q or r makes it just hold at small values, or just fail.

        Half the time b is an edit of a, so that the two differ in little that a prover could miss.
        """
        choose, (facts, points) = self.choose, self.facts()
        a, b = [self.expression(self.theta, choose.integer(*sizes)) for sizes in ((1, 4), (0, 3))]
        if any(s in (cs.R, cs.K) for s in self.theta.values()) and choose.chance(0.2):
            return self.question(facts, Compare("<", a, INFINITE))
        if choose.chance(0.5):
            b = self._edited(a, b)
        a, b = choose.pick(((a, b), (b, a)))
        if _largest("-", a, b, points) > LARGE / 2:  # a outgrows b, and no bound is near
            a, b = b, a
        shortfall = choose.pick(_HAIRS) * choose.chance(0.7)
        if b.fv and choose.chance(0.4) and (q := _largest("/", a, b, points)):
            b = Arithmetic("*", (term(q - shortfall * abs(q)), b))
            if shortfall:
                return self.question(facts, Compare("<=", a, b))
        gap = _largest("-", a, b, points) - shortfall
        return self.question(facts, Compare("<=", *self._moved(a, b, gap)))

    def _edited(self, a: cs.Term, donor: cs.Term) -> cs.Term:
        """Or the donor, if the edit is ill-formed."""
        new = bottom_up(edited(self.choose, a, [donor]), as_read)
        formed = well_formed(self.calculus, self.question([], Compare("<=", new, ZERO)))
        return new if formed else donor


def questions(
    forms: Sequence[Callable[[Questions], Conjecture]], *themes: Theme
) -> Callable[[Choose, Calculus, Options], Conjecture]:
    """Of any of these forms, on any of these themes."""

    def generate(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
        theme, form = choose.pick(themes), choose.pick(forms)
        return form(Questions(choose, calculus, theme))

    return generate


def _largest(operator: str, a: cs.Term, b: cs.Term, points: Sequence[model.Valuation]) -> Fraction:
    """Of a − b or a / b, at those of the points where all is finite and known; or else 0."""
    found = []
    for rho in points:
        with contextlib.suppress(OutOfBudget):
            x, y = model.number(a, rho), model.number(b, rho)
            if float not in map(type, (x, y, result := model.calculate(operator, x, y))):
                found.append(result)
    return model.fraction(max(found, key=lambda r: r.mid())) if found else Fraction(0)
