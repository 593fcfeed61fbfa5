"""The kernel: it accepts a derivation if each step is an instance of a rule of figure 9."""

from collections.abc import Mapping

import attrs

from semantics.core.budget import deep
from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped
from semantics.core.nodes import Node, subterms
from semantics.core.types import Signature, Type
from semantics.core.unification import Unknown
from semantics.cs import syntax as cs
from semantics.exact import deadline
from semantics.exact.extended import extended, order
from semantics.prover.trusted.defunctionalisation import Defunctionalisation
from semantics.prover.trusted.equivalence import Fold, equivalent
from semantics.prover.trusted.validity.sequents import Prover
from semantics.prover.trusted.validity.theory import Theory
from semantics.refinement.logic.formation import check_context, simply_typed
from semantics.refinement.logic.normal import contract, same
from semantics.refinement.logic.syntax import (
    Annotated,
    Arithmetic,
    Binding,
    Bounded,
    Compare,
    Context,
    Dependent,
    Refined,
    RType,
    skeleton,
    spine,
)
from semantics.refinement.rules.admissibility import ADMISSIBILITY
from semantics.refinement.rules.judgments import (
    Admissible,
    Derivation,
    Judgment,
    Rejected,
    Subtyping,
    Typing,
    Valid,
    WellFormed,
)
from semantics.refinement.rules.subtyping import SUBTYPING
from semantics.refinement.rules.typing import REFINING, require


@attrs.frozen(init=False, eq=False)
class Proof:
    """The goal is true, once the bound on its result is multiplied by 1 + slack."""

    goal: Typing
    derivation: Derivation
    slack: float

    def __init__(self, *fields: object, **named: object) -> None:
        raise TypeError("only the kernel makes a proof")


def loosened(goal: Typing, slack: float) -> Typing:
    """The goal with Z ≤ (1 + slack)·E for a result that it bounds by Z ≤ E."""

    def loose(s: RType) -> RType:
        match s:
            case Dependent(x, domain, codomain):
                return Dependent(x, domain, loose(codomain))
            case Bounded(x, bound, body):
                return Bounded(x, bound, loose(body))
            case Refined(z, cs.K | cs.R, Compare("<=", cs.Var(bounded) as v, e)) if bounded == z:
                factor = Arithmetic("+", (cs.Real(1.0), cs.Real(slack)))
                return s.put("formula", Compare("<=", v, Arithmetic("*", (factor, e))))
        return s

    return attrs.evolve(goal, type=loose(goal.type)) if slack else goal


class Kernel:
    """The rules of a calculus, read in one of the `CARRIERS`."""

    def __init__(self, calculus: Calculus, signature: Signature, structure: str = "cost") -> None:
        self.calculus, self.signature = calculus, signature
        self.theory = Theory(calculus, signature, structure)
        self._prover = Prover(self.theory)
        self._extensions: dict[Defunctionalisation, Kernel] = {}

    def prove(
        self,
        goal: Typing,
        derivation: Derivation,
        slack: float = 0.0,
        closures: Defunctionalisation | None = None,
    ) -> Proof:
        """The one way to a `Proof`. Raises `Rejected` unless this derives the goal, loosened, and
        with data in the place of these closures."""
        kernel, equivalent = self.defunctionalised(goal, closures) if closures else (self, goal)
        kernel.check(derivation, loosened(equivalent, slack))
        proof = object.__new__(Proof)
        proof.__attrs_init__(goal, derivation, slack)
        return proof

    def defunctionalised(
        self, goal: Typing, closures: Defunctionalisation
    ) -> tuple[Kernel, Typing]:
        """Θ ⊢ T′ : S, and a kernel with the new types, which will check that T′ is simply typed."""
        require(self.same(closures.term, goal.term), "these are the closures of another term")
        self.check_formation(goal)
        if closures not in self._extensions:
            signature = closures.signature(self.calculus, self.signature)
            self._extensions[closures] = Kernel(self.calculus, signature, self.theory.structure)
        return self._extensions[closures], attrs.evolve(goal, term=closures.result(self.calculus))

    @deep
    def check(self, derivation: Derivation, goal: Judgment) -> None:
        """Raise `Rejected` unless this is a derivation of `goal`."""
        require(self.agree(derivation.conclusion, goal), "this derives another judgment")
        try:
            self.check_formation(goal)
            for step in derivation.steps():
                needed = self.premises(step)
                given = [premise.conclusion for premise in step.premises]
                if len(needed) != len(given) or not all(
                    map(self.agree, needed, given, strict=True)
                ):
                    raise Rejected(f"a step by {step.rule} has the wrong premises", step.conclusion)
        except IllTyped as error:
            raise Rejected(f"a judgment is not well-formed: {error}") from None

    def premises(self, step: Derivation) -> list[Judgment]:
        """What the rule of this step needs. Raises `Rejected` if it does not apply."""
        deadline.check()
        match step.conclusion:
            case Typing(theta, t, s):
                instance = self.calculus[REFINING][step.rule](self, theta, t, *step.witnesses)
                require(same(instance.type, s), f"rule {step.rule} concludes another type")
                require(s.fv <= theta.types.keys(), "a variable escapes its scope")
                return instance.premises
            case Subtyping(theta, sub, sup):
                return self.calculus[SUBTYPING][step.rule](self, theta, sub, sup, *step.witnesses)
            case Admissible(theta, s):
                return self.calculus[ADMISSIBILITY][type(s)](self, theta, s)
            case WellFormed(theta, s):
                simply_typed(self.calculus, self.signature, theta.skeleton, s, Unknown())
            case Valid(theta, phi) as obligation:
                if reason := self._prover.obstacle(theta, phi):
                    raise Rejected(reason, obligation)
        return []

    def check_formation(self, goal: Judgment) -> None:
        """The paper takes for granted that judgments are well-formed. Raises `IllTyped`."""
        check_context(self.calculus, self.signature, goal.theta)
        parts: list[Node] = []
        if isinstance(goal, Typing):
            parts, ty = [goal.type, self.erase(goal.term)], skeleton(goal.type)
            for t in [t for t in subterms(goal.term) if isinstance(t, Annotated) and t.ghosts]:
                if used := self.erase(t.body).fv.intersection(t.ghosts):  # erasing would free it
                    raise IllTyped(f"{min(used)} is bound by a ∀, and may occur only in hints", t)
        elif isinstance(goal, Subtyping):
            parts, ty = [goal.sub, goal.sup], skeleton(goal.sub)
        for part in parts:
            simply_typed(self.calculus, self.signature, goal.theta.skeleton, part, ty)

    def agree(self, a: Judgment, b: Judgment) -> bool:
        """Whether two judgments are the same, up to hints and the names of bound variables."""
        if type(a) is not type(b) or not _same_context(a.theta, b.theta):
            return False
        parts = a.__match_args__[1:]
        return all(self.same(getattr(a, part), getattr(b, part)) for part in parts)

    def erase[N: Node](self, t: N) -> N:
        return self.theory.rewriter.erase(t)

    def normalise[N: Node](self, t: N) -> N:
        return self.theory.rewriter.normalise(t)

    def equivalent(
        self, theta: Context, t: cs.Term, other: cs.Term, folds: Mapping[str, Fold]
    ) -> bool:
        return equivalent(theta.types, self.erase(t), self.erase(other), folds)

    def same(self, a: Node, b: Node) -> bool:
        return a is b or same(self.erase(a), self.erase(b))

    def head_reduct(self, t: cs.Term) -> cs.Term:
        """T[V/X] · V⃗ for (λX.T) · V · V⃗, and likewise for a case on a constructor."""
        head, arguments = spine(t)
        if isinstance(head, cs.Lam) and arguments:
            head = cs.App(head, arguments.pop(0))
        reduct = contract(head)
        require(reduct is not None, "this term does not begin with a redex")
        return cs.apply(reduct, *arguments)

    def is_constant(self, r: float, base: Type) -> bool:
        """Whether r lies in R, or in K."""
        low, x, high = map(extended, (0.0, r, self.largest(base)))
        return order(low, x) >= 0 and order(x, high) >= 0

    def largest(self, base: Type) -> float:
        """The largest number in R or in K."""
        require(base in (cs.R, cs.K), f"a number is not a {base}")
        return self.theory.largest(base)


def _same_context(a: Context, b: Context) -> bool:
    def same_entry(x: Binding | Node, y: Binding | Node) -> bool:
        if isinstance(x, Binding) and isinstance(y, Binding):
            return x.name == y.name and same(x.type, y.type)
        return isinstance(x, Node) and isinstance(y, Node) and same(x, y)

    pairs = zip(a.entries, b.entries, strict=False)
    return len(a.entries) == len(b.entries) and all(x is y or same_entry(x, y) for x, y in pairs)
