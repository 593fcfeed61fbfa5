"""The rules derive what they are meant to. Rules that refuse everything would be sound too."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

from generators.refinement.claims import Trusting
from generators.refinement.judgments import any_typing
from generators.refinement.smallest import typings
from oracles.refinement.conjectures import Conjecture, well_formed
from oracles.verdicts import NOT_ACCEPTED, Verdict, agree, disagree, undecided
from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped
from semantics.core.nodes import subterms
from semantics.core.types import NAT, Signature
from semantics.cs import syntax as cs
from semantics.prover.search.checking.checker import Checker
from semantics.prover.search.checking.instances import stated_bound
from semantics.prover.trusted.kernel import Kernel
from semantics.refinement.logic.formation import check_context
from semantics.refinement.logic.syntax import Bounded, Compare, Context, Refined, RType, skeleton
from semantics.refinement.rules.judgments import (
    Admissible,
    Derivation,
    Judgment,
    Rejected,
    Subtyping,
    Typing,
)
from semantics.refinement.rules.typing import REFINING
from theorems.framework.properties import theorem
from theorems.refinement.domains import TYPINGS

_FIRST_ORDER = cs.Var | cs.Real | cs.Add | cs.Bary | cs.Ket | cs.Unitary | cs.Collapse | cs.Tensor


@theorem("refinement-derivable", TYPINGS, any_typing, weight=6, smallest=typings)
def derivability(calculus: Calculus, case: Conjecture) -> Verdict:
    """Once its side conditions are granted, a simply typed judgment has a derivation, which the
    kernel accepts and whose contexts are well-formed. With none granted, a term with no function
    and no data has type {Z | Z = T}."""
    goal, signature = case.claim.judgment, Signature(calculus, case.data)
    if not well_formed(calculus, case):
        return undecided(NOT_ACCEPTED)
    granting = _Granting(calculus, signature, case.claim.structure)
    try:
        derivations = [_Literal(granting).derive(goal), *_unusual(granting, goal)]
        with _no_refusal():
            for derivation in derivations:
                granting.check(derivation, goal)
                for theta in {step.conclusion.theta for step in derivation.steps()}:
                    check_context(calculus, signature, theta)
            granting.check(_through_itself(granting, goal), Subtyping(goal.theta, *[goal.type] * 2))
            if singleton := _singleton(granting, goal):
                kernel = case.kernel(calculus)
                kernel.check(Checker(kernel).derive(singleton), singleton)
    except Rejected:  # by a limit of the search, and not by a rule
        return undecided(NOT_ACCEPTED)
    except _Refused as refusal:
        return disagree("derived", "a derivable judgment is refused", ("reason", refusal))
    return agree("derived")


class _Refused(Exception):
    """A rule, or the kernel, has refused what it must accept."""


@contextlib.contextmanager
def _no_refusal() -> Iterator[None]:
    try:
        yield
    except (Rejected, IllTyped) as reason:
        raise _Refused(reason) from None


class _Granting(Trusting):
    """Besides each Θ ⊨ φ, it grants what may fail by form: that one ∀ is below another, and that
    a type other than an upper bound is admissible."""

    def premises(self, step: Derivation) -> list[Judgment]:
        match step.conclusion:
            case Subtyping(_, Bounded(), _) | Subtyping(_, _, Bounded()) if step.rule == "re":
                return []
            case Admissible(_, Refined() as s) if not stated_bound(s):
                return []
        with _no_refusal():
            return super().premises(step)


class _Literal(Checker):
    """It guesses no instance of a ∀, so every step that it takes is one that a rule must allow."""

    def by(
        self,
        rule: str,
        theta: Context,
        t: cs.Term,
        *witnesses: Any,
        known: Sequence[Derivation] = (),
    ) -> Derivation:
        with _no_refusal():
            self.kernel.calculus[REFINING][rule](self.kernel, theta, t, *witnesses)
        return super().by(rule, theta, t, *witnesses, known=known)

    def _instantiated(
        self, theta: Context, d: Derivation, arguments: Sequence[cs.Term], result: RType | None
    ) -> Derivation:
        if isinstance(d.type, Bounded):
            raise Rejected("an instance would have to be guessed")
        return d


def _unusual(kernel: Kernel, goal: Typing) -> Iterator[Derivation]:
    """By the rules that the checker tries only when it must, or never."""
    theta, t, s = goal.theta, goal.term, goal.type
    ty = skeleton(s)
    if isinstance(t, cs.Letrec) and isinstance(ty, cs.Arrow) and ty.domain == NAT:
        yield _Literal(kernel).by("ind", theta, t, s, 0, "s")
    if _singleton(kernel, goal):
        with _no_refusal():  # its premise is the goal, which has been derived
            step = _Literal(kernel).by("spec", theta, t, t, s, {})
        yield step


def _through_itself(kernel: Kernel, goal: Typing) -> Derivation:
    """S <: S by transitivity, which the checker never uses."""
    step = Derivation(Subtyping(goal.theta, goal.type, goal.type), "tr", (goal.type,))
    premises = tuple(map(Checker(kernel).derive, kernel.premises(step)))
    return Derivation(step.conclusion, step.rule, step.witnesses, premises)


def _singleton(kernel: Kernel, goal: Typing) -> Typing | None:
    """Θ ⊢ T : {Z | Z = T}, if T has no function and no data."""
    t, s = kernel.erase(goal.term), goal.type
    plain = all(isinstance(goal.theta.types[x], Refined) for x in t.fv)
    if not (
        plain and isinstance(s, Refined) and all(isinstance(u, _FIRST_ORDER) for u in subterms(t))
    ):
        return None
    (z,) = goal.theta.fresh("z")
    return Typing(goal.theta, t, Refined(z, s.base, Compare("=", cs.Var(z), t)))
