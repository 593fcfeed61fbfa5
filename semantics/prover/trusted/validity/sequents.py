"""Θ ⊨ φ: take the formula apart, and hand what is left to the semidefinite test or to Z3.

Each step may forget a hypothesis, and none adds one.
"""

import contextlib
import itertools
from collections.abc import Hashable, Mapping

import attrs

from semantics.core.binding import substitute
from semantics.core.errors import OutOfBudget
from semantics.core.nodes import Node
from semantics.core.types import NAT, Q, Type
from semantics.cs import syntax as cs
from semantics.exact import deadline
from semantics.prover.trusted.validity.inequalities import Sequent, at_most, by_cases
from semantics.prover.trusted.validity.theory import INTERNAL, Theory, Unsupported
from semantics.refinement.logic.normal import same
from semantics.refinement.logic.syntax import (
    FALSE,
    INFINITE,
    TRUE,
    And,
    Arithmetic,
    Cases,
    Compare,
    Context,
    Exists,
    Forall,
    Formula,
    Implies,
    Iterate,
    Not,
    Or,
    Refined,
    Truth,
    conjunction,
)
lazy from semantics.prover.trusted.validity.smt import entails

_SEQUENTS = 5_000
_REALS = (cs.R, cs.K)


class _Stuck(Exception):
    """Why a sequent was not proved."""


class Prover:
    def __init__(self, theory: Theory) -> None:
        self._theory, self._normalise = theory, theory.rewriter.normalise
        self._names = (f"{INTERNAL}{n}" for n in itertools.count())
        self._answers: dict[Hashable, tuple[Formula, str]] = {}
        self._fuel = 0

    def obstacle(self, theta: Context, phi: Formula) -> str:
        """Why Θ ⊨ φ could not be shown; empty if it has been."""
        facts = [entry for entry in theta.entries if isinstance(entry, Formula)]
        facts += [s.of(cs.Var(x)) for x, s in theta.types.items() if isinstance(s, Refined)]
        question = Implies(conjunction(facts), phi)
        key = question, tuple(theta.skeleton.items())
        if key not in self._answers or not same(self._answers[key][0], question):
            self._fuel = _SEQUENTS
            try:
                self._prove(Sequent(theta.skeleton, facts, phi))
                self._answers[key] = question, ""
            except _Stuck as reason:
                self._answers[key] = question, str(reason)
            except OutOfBudget as reason:
                return str(reason)
        return self._answers[key][1]

    def _prove(self, s: Sequent) -> None:
        deadline.check()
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

        def current[N: Node](t: N) -> N:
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
                    facts.append(_as_cases(sorts, fact))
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
            reason = "the semidefinite test fails on an obligation"
        except Unsupported as obstacle:
            for i, fact in enumerate(s.facts):
                if isinstance(fact, Or):
                    for part in (fact.left, fact.right):
                        self._prove(attrs.evolve(s, facts=[*s.facts[:i], part, *s.facts[i + 1 :]]))
                    return
            answer = self.entails(s)
            if answer:
                return
            reason = str(obstacle) if answer is False else f"{obstacle}, and Z3 gave up"
        raise _Stuck(reason)

    def _linearly(self, s: Sequent) -> bool:
        """Prove the goal without Z3. Raises `Unsupported` if Z3 may do better."""
        with contextlib.suppress(Unsupported, OutOfBudget):
            if self.by_cases(s):
                return True
        match s.goal:
            case Compare("<=", a, Arithmetic("min", (b, c))):
                return all(self.at_most(s, a, bound) for bound in (b, c))
            case Compare("<=", a, b):
                return self.at_most(s, a, b)
            case Compare("<", a, b) if b == INFINITE:
                return self.at_most(s, a, None)
            case Compare("=", a, b) if _is_number(s.sorts, a):
                return self.at_most(s, a, b) and self.at_most(s, b, a)
            case Or(a, b):
                for part in (a, b):
                    try:
                        self._prove(attrs.evolve(s, goal=part))
                    except _Stuck:
                        continue
                    return True
        raise Unsupported("this is not an inequality between polynomials")

    # The decision procedures

    def by_cases(self, s: Sequent) -> bool:
        return by_cases(self._theory, s)

    def at_most(self, s: Sequent, a: cs.Term, b: cs.Term | None) -> bool:
        return at_most(self._theory, s, a, b)

    def entails(self, s: Sequent) -> bool | None:
        return entails(self._theory, s.sorts, s.facts, s.goal)


def _equal(x: str, t: cs.Term) -> Formula:
    return Compare("=", cs.Var(x), t)


def _is_number(sorts: Mapping[str, Type], t: cs.Term) -> bool:
    """Whether the form of `t` shows it to be a real or a natural."""
    if isinstance(t, cs.Var):
        return sorts[t.name] in (*_REALS, NAT)
    return not isinstance(
        t, cs.Con | cs.Case | cs.App | cs.Ket | cs.Unitary | cs.Collapse | cs.Tensor | Iterate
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


def _as_cases(sorts: Mapping[str, Type], fact: Formula) -> Formula:
    """∀X⃗. V ≠ c(X⃗), the hypothesis of a default branch, as a case on V."""
    xs, body = [], fact
    while isinstance(body, Forall):
        xs.append(body.x)
        body = body.body
    match body:
        case Not(Compare("=", cs.Var(y) as v, cs.Con(c, args))) if (
            y not in xs
            and sorts[y].basic()
            and len(set(xs)) == len(xs)
            and args == tuple(map(cs.Var, xs))
        ):
            return Cases(v, c, tuple(xs), FALSE, y, TRUE)
    return fact
