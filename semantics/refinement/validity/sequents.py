"""Θ ⊨ φ: take the formula apart, and hand what is left to the semidefinite test or to Z3.

Each step may forget a hypothesis, and none adds one.
"""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Mapping, Sequence
from typing import TypeVar

import attrs
import numpy as np

from semantics.core.binding import substitute
from semantics.core.errors import OutOfBudget
from semantics.core.nodes import Node
from semantics.core.types import NAT, Q, Type
from semantics.cs import syntax as cs
from semantics.refinement.logic.arithmetic import product, total
from semantics.refinement.logic.normal import same
from semantics.refinement.logic.syntax import (
    FALSE,
    INFINITE,
    TRUE,
    ZERO,
    And,
    Arithmetic,
    Binding,
    Cases,
    Compare,
    Context,
    Count,
    Exists,
    Forall,
    Formula,
    Implies,
    Not,
    Or,
    Refined,
    Truth,
)
from semantics.refinement.validity import semidefinite
from semantics.refinement.validity.forms import Form, inputs_of
from semantics.refinement.validity.linearisation import Linearisation
from semantics.refinement.validity.reach import joined, reach
from semantics.refinement.validity.regions import Region, regions
from semantics.refinement.validity.theory import INTERNAL, Theory, Unsupported

N = TypeVar("N", bound=Node)

_SEQUENTS = 5_000
_REALS = (cs.R, cs.K)


@attrs.frozen
class Sequent:
    """∀ sorts. facts ⇒ goal"""

    sorts: Mapping[str, Type]
    facts: Sequence[Formula]
    goal: Formula


class _Stuck(Exception):
    """Why a sequent was not proved."""


class Prover:
    def __init__(self, theory: Theory) -> None:
        self._theory, self._normalise = theory, theory.rewriter.normalise
        self._names = (f"{INTERNAL}{n}" for n in itertools.count())
        self._answers: dict[tuple[Context, Formula], str] = {}
        self._fuel = 0

    def obstacle(self, theta: Context, phi: Formula) -> str:
        """Why Θ ⊨ φ could not be shown; empty if it has been."""
        if (theta, phi) not in self._answers:
            facts = [
                entry.type.of(cs.Var(entry.name)) if isinstance(entry, Binding) else entry  # type: ignore[attr-defined]
                for entry in theta.entries
                if not isinstance(entry, Binding) or isinstance(entry.type, Refined)
            ]
            self._fuel = _SEQUENTS
            try:
                self._prove(Sequent(theta.skeleton, facts, phi))
                self._answers[theta, phi] = ""
            except (_Stuck, OutOfBudget) as reason:
                self._answers[theta, phi] = str(reason)
        return self._answers[theta, phi]

    def _prove(self, s: Sequent) -> None:
        self._fuel -= 1
        if self._fuel < 0:
            raise OutOfBudget("there are too many cases")
        match s.goal:
            case Truth(True) | Implies(_, Truth(True)):
                return
            case Forall(x, sort, body):
                y = next(self._names)
                self._prove(Sequent({**s.sorts, y: sort}, s.facts, substitute(body, {x: y})))
            case Implies(a, b):
                self._prove(Sequent(s.sorts, [*s.facts, a], b))
            case _:
                self._use_facts(self._solved(s, opening=False))

    def _use_facts(self, s: Sequent) -> None:
        if FALSE in s.facts or s.goal == TRUE or any(same(s.goal, fact) for fact in s.facts):
            return None
        match s.goal:
            case Forall() | Implies():
                return self._prove(s)
            case And(a, b):
                self._prove(attrs.evolve(s, goal=a))
                return self._prove(attrs.evolve(s, goal=b))
            case Compare("=" | "<=", a, b) if same(a, b):
                return None
            case Cases(cs.Var(x)):
                return self._split(s, x)
        for fact in s.facts:
            if isinstance(fact, Cases) and isinstance(fact.scrutinee, cs.Var):
                return self._split(s, fact.scrutinee.name)
        if any(isinstance(fact, Exists) for fact in s.facts):
            return self._use_facts(self._solved(s, opening=True))
        return self._decide(s)

    def _split(self, s: Sequent, x: str) -> None:
        for pattern, fields in self._theory.patterns(x, s.sorts[x]):
            self._prove(Sequent({**s.sorts, **fields}, [_equal(x, pattern), *s.facts], s.goal))

    def _solved(self, s: Sequent, opening: bool) -> Sequent:
        """Flatten the facts, and substitute for each variable that one of them defines."""
        sorts, pending = dict(s.sorts), list(reversed(s.facts))
        facts: list[Formula] = []
        defined: dict[str, cs.Term] = {}

        def current(t: N) -> N:
            for x in [x for x in t.fv if x in defined]:
                defined[x] = current(defined[x])
            return self._normalise(substitute(t, {x: defined[x] for x in t.fv if x in defined}))

        while pending:
            match fact := pending.pop():
                case And(a, b):
                    pending += [b, a]
                case Exists(x, sort, body) if opening:
                    sorts[y := next(self._names)] = sort
                    pending.append(substitute(body, {x: y}))
                case Compare("="):
                    fact = current(fact)
                    if isinstance(fact.left, cs.Con) and isinstance(fact.right, cs.Con):
                        pairs = zip(fact.left.args, fact.right.args, strict=False)
                        clash = fact.left.c != fact.right.c
                        pending += [FALSE] if clash else [Compare("=", a, b) for a, b in pairs]
                    elif definition := _definition(sorts, fact):
                        defined[definition[0]] = definition[1]
                    elif not same(fact.left, fact.right):
                        facts.append(fact)
                case _:
                    facts.append(_as_cases(fact))
        facts = [fact for fact in map(current, facts) if fact != TRUE]
        solved = Sequent(sorts, facts, current(s.goal))
        exposed = And | Exists if opening else And
        if any(isinstance(fact, exposed) for fact in facts) or (
            defined and any(isinstance(f, Compare) and f.relation == "=" for f in facts)
        ):
            return self._solved(solved, opening)
        return solved

    def _decide(self, s: Sequent) -> None:
        """The facts have been used as far as they can be without arithmetic."""
        try:
            if self._linearly(s):
                return
            reason = "the bound fails for some input"
        except (Unsupported, _Stuck) as obstacle:
            for i, fact in enumerate(s.facts):
                if isinstance(fact, Or):
                    for part in (fact.left, fact.right):
                        self._prove(attrs.evolve(s, facts=[*s.facts[:i], part, *s.facts[i + 1 :]]))
                    return
            from semantics.refinement.validity.smt import entails

            answer = entails(self._theory, s.sorts, s.facts, s.goal)
            if answer:
                return
            reason = str(obstacle) if answer is False else f"{obstacle}, and Z3 gave up"
        raise _Stuck(reason)

    def _linearly(self, s: Sequent) -> bool:
        """Prove an inequality by the semidefinite test. Raises `_Stuck` if it failed without
        using all that is known, so that Z3 may do better."""
        with contextlib.suppress(Unsupported, OutOfBudget):
            if self._by_cases(s):
                return True
        match s.goal:
            case Compare("<=", a, Arithmetic("min", (b, c))):
                return all(self._at_most(s, a, bound) for bound in (b, c))
            case Compare("<=", a, b):
                return self._at_most(s, a, b)
            case Compare("<", a, b) if b == INFINITE:
                return self._at_most(s, a, None)
            case Compare("=", a, b) if _is_number(s.sorts, a):
                return self._at_most(s, a, b) and self._at_most(s, b, a)
            case Or(a, b):
                for part in (a, b):
                    try:
                        self._prove(attrs.evolve(s, goal=part))
                    except _Stuck:
                        continue
                    return True
        raise Unsupported("this is not an inequality between polynomials")

    def _by_cases(self, s: Sequent) -> bool:
        """Prove a goal about widths or small naturals by trying each."""

        def holds(region: Region) -> bool:
            linear = Linearisation(self._theory, region)
            return linear.decide(s.goal) or _undecided(linear, s.facts) is None

        whole = Region(s.sorts, joined([reach(t, {}) for t in (s.goal, *s.facts)]))
        return all(answer for _, answer in regions(self._theory, whole, holds))

    def _at_most(self, s: Sequent, a: cs.Term, b: cs.Term | None) -> bool:
        """a ≤ b; or, without b, a < ∞."""
        finite = frozenset(
            fact.left.name
            for fact in s.facts
            if isinstance(fact, Compare) and isinstance(fact.left, cs.Var)
            if fact.relation == "<" or (isinstance(fact.right, cs.Real) and fact.right != INFINITE)
        )
        a, facts = _raised(self._theory, s, a, b or ZERO)
        whole = Region(s.sorts, joined([reach(t, {}) for t in (a, b or ZERO, *facts)]))
        recursive = any(isinstance(sort, cs.Arrow) for sort in s.sorts.values())

        def sides(region: Region) -> tuple[Form, Form, list[Formula], bool] | None:
            linear = Linearisation(self._theory, region, finite)
            if (unused := _undecided(linear, facts)) is None:
                return None
            right = linear.form(b) if b else []
            lost = [x for x in right if x.linear]
            if not semidefinite.finite_part(lost, inputs_of(lost, region.widths)).size:
                return None
            return linear.form(a), right, unused, bool(linear.opaque) or lost != right

        for region, found in regions(self._theory, whole, sides):
            if found is None:
                continue
            left, right, unused, lossy = found
            if b is None:
                holds = all(
                    x.finite or (x.linear and not x.root(region.widths).any()) for x in left
                )
            else:
                holds = self._positive(left, right, region, recursive, unused)
            if not holds and (lossy or any(not _is_finiteness(fact) for fact in unused)):
                raise _Stuck("the bound could not be shown")
            if not holds:
                return False
        return True

    def _positive(
        self, left: Form, right: Form, region: Region, recursive: bool, facts: list[Formula]
    ) -> bool:
        try:
            p = semidefinite.surplus(left, right, region.widths, recursive)
        except semidefinite.Unbounded:
            return False
        if semidefinite.nonnegative(p, self._theory.rules["semidefinite"]):
            return True
        atoms = {atom for monomial in p for atom in monomial}
        if not atoms or not all(map(semidefinite.is_diagonal, p.values())):
            return False
        if not all(atom.finite for atom in atoms) or not (facts or max(map(len, p)) > 1):
            return False
        # Each entry of the diagonal is an ordinary polynomial.
        from semantics.refinement.validity.smt import entails

        terms = {n: Count(n.counts, cs.Var(n.name)) if n.counts else cs.Var(n.name) for n in atoms}
        facts = [*facts, *[_equal(x, pattern) for x, pattern in region.shapes.items()]]
        for entry in set(zip(*[np.diagonal(matrix).real for matrix in p.values()], strict=True)):
            signed = [
                (r, product([cs.Real(abs(r)), *map(terms.__getitem__, m)]))
                for m, r in zip(p, entry, strict=True)
            ]
            goal = Compare(
                "<=", total([t for r, t in signed if r < 0]), total([t for r, t in signed if r > 0])
            )
            if not entails(self._theory, region.sorts, facts, goal):
                return False
        return True


def _raised(theory: Theory, s: Sequent, a: cs.Term, b: cs.Term) -> tuple[cs.Term, list[Formula]]:
    """`a`, with each real variable in which it grows replaced by its upper bound; and the other
    facts. The bound on a call's result is used in this way."""
    rest: list[Formula] = []
    for fact in reversed(s.facts):
        match fact:
            case Compare("<=" | "<", cs.Var(z), bound) if (
                s.sorts[z] in _REALS
                and z not in b.fv | bound.fv
                and (fact.relation == "<=" or bound != INFINITE)
                and z in a.fv
                and theory.rules["increasing"](a, z)
            ):
                a = substitute(a, {z: bound})
            case _:
                rest.append(fact)
    return a, rest


def _undecided(linear: Linearisation, facts: Sequence[Formula]) -> list[Formula] | None:
    """The facts that a region does not settle; None if one of them is false there."""
    unused = []
    for fact in facts:
        try:
            if not linear.decide(fact):
                return None
        except Unsupported:
            unused.append(fact)
    return unused


def _is_finiteness(fact: Formula) -> bool:
    return isinstance(fact, Compare) and fact.relation == "<" and fact.right == INFINITE


def _equal(x: str, t: cs.Term) -> Formula:
    return Compare("=", cs.Var(x), t)


def _is_number(sorts: Mapping[str, Type], t: cs.Term) -> bool:
    """Whether the form of `t` shows it to be a real or a natural."""
    if isinstance(t, cs.Var):
        return sorts[t.name] in (*_REALS, NAT)
    return not isinstance(
        t, cs.Con | cs.Case | cs.App | cs.Ket | cs.Unitary | cs.Collapse | cs.Tensor
    )


def _definition(sorts: Mapping[str, Type], fact: Compare) -> tuple[str, cs.Term] | None:
    """X and T, if the fact is X = T, and T can stand wherever X does."""
    for x, t in ((fact.left, fact.right), (fact.right, fact.left)):
        if isinstance(x, cs.Var) and x.name not in t.fv:
            sort = sorts[x.name]
            alike = isinstance(t, cs.Con) or (isinstance(t, cs.Var) and sorts[t.name] == sort)
            if sort in (*_REALS, Q) or alike:
                return x.name, t
    return None


def _as_cases(fact: Formula) -> Formula:
    """∀X⃗. V ≠ c(X⃗), the hypothesis of a default branch, as a case on V."""
    xs, body = [], fact
    while isinstance(body, Forall):
        xs.append(body.x)
        body = body.body
    match body:
        case Not(Compare("=", cs.Var(y) as v, cs.Con(c, args))) if (
            y not in xs and len(set(xs)) == len(xs) and args == tuple(map(cs.Var, xs))
        ):
            return Cases(v, c, tuple(xs), FALSE, y, TRUE)
    return fact
