"""A bidirectional checker, which builds derivations from the rules of figure 9.

Base types and applications are synthesised, and functions are checked. A letrec takes the type
that it is checked against or annotated with.
"""

import contextlib
from collections.abc import Sequence
from typing import Any

import attrs

from semantics.core.binding import fresh, substitute
from semantics.core.types import NAT, Q, Type
from semantics.core.unification import Unknown
from semantics.cs import syntax as cs
from semantics.exact import deadline
from semantics.prover.search.checking.instances import instance
from semantics.prover.trusted.kernel import Kernel
from semantics.refinement.logic.formation import simply_typed
from semantics.refinement.logic.normal import same
from semantics.refinement.logic.syntax import (
    TRUE,
    ZERO,
    Annotated,
    Binding,
    Bounded,
    Cases,
    Context,
    Dependent,
    Expression,
    Instantiated,
    Refined,
    RType,
    at_most,
    renamed,
    skeleton,
    spine,
    unrefined,
)
from semantics.refinement.rules.judgments import (
    Admissible,
    Derivation,
    Inadmissible,
    Judgment,
    Rejected,
    Subtyping,
    Typing,
    Valid,
)
from semantics.refinement.rules.typing import REFINING

_ON_STATES = {cs.Ket: "st", cs.Unitary: "un", cs.Tensor: "prod", cs.Collapse: "meas"}
_CONVERSIONS = 20_000


class Unannotated(Rejected):
    """A letrec whose type nothing gives."""


class Checker:
    """Each method raises `Rejected` if it finds no derivation."""

    def __init__(self, kernel: Kernel) -> None:
        self.kernel, self._rules = kernel, kernel.calculus[REFINING]
        self._fuel = _CONVERSIONS

    def derive(self, goal: Judgment) -> Derivation:
        if isinstance(goal, Typing):
            return self.check(goal.theta, goal.term, goal.type)
        step = Derivation(goal, _subtyping_rule(goal) if isinstance(goal, Subtyping) else "")
        needed = self.kernel.premises(step)
        try:
            return attrs.evolve(step, premises=tuple([self.derive(j) for j in needed]))
        except Rejected as failure:
            if isinstance(goal, Admissible) and any(isinstance(j, Valid) for j in needed):
                raise Inadmissible(
                    "this type is not admissible for a letrec: it was not shown to contain 0, "
                    "the meaning of a call that never returns, and no lower bound does",
                    failure.obligation,
                    "only upper bounds that are never negative can be proved of a letrec",
                ) from None
            raise

    def by(
        self,
        rule: str,
        theta: Context,
        t: cs.Term,
        *witnesses: Any,
        known: Sequence[Derivation] = (),
    ) -> Derivation:
        """Apply a typing rule, and derive those of its premises that are not `known`."""
        deadline.check()
        premises, s = self._rules[rule](self.kernel, theta, t, *witnesses)
        found = []
        for premise in premises:
            ready = [d for d in known if self.kernel.agree(d.conclusion, premise)]
            found.append(ready[0] if ready else self.derive(premise))
        return Derivation(Typing(theta, t, s), rule, witnesses, tuple(found))

    def check(self, theta: Context, t: cs.Term, s: RType) -> Derivation:
        """Θ ⊢ T : S"""
        if isinstance(t, Annotated) and self.kernel.same(t.type, s):
            return self._annotated(theta, t)
        match t:
            case cs.Var(x) if x in theta.types and self.kernel.same(theta.types[x], s):
                return self.by("ax", theta, t)
            case cs.Letrec():
                return self._recursion(theta, t, s)
            case _ if isinstance(s, Bounded):
                return self.by("gen", theta, t, s)
            case cs.Lam():
                return self.by("abs", theta, t, s)
            case cs.Case() if not isinstance(t.scrutinee, cs.Con):
                v = self._scrutinee(theta, t)
                return self.by("case", theta, t, v.type, s, known=[v])
        if (reduct := self._reduct(theta, t)) is not None:
            return self.by("conv", theta, t, reduct, s)
        if isinstance(t, cs.App) and isinstance(t.fn, cs.Lam):
            v = self.synthesise(theta, t.arg, self._sort(theta, t))
            (x,) = theta.fresh(t.fn.x)
            return self.by("app", theta, t, Dependent(x, v.type, s), known=[v])
        found = self._instantiated(theta, self.synthesise(theta, t, skeleton(s)), [], s)
        return self._subsumed(found, s)

    def _recursion(self, theta: Context, t: cs.Letrec, s: RType) -> Derivation:
        """Where a type is not shown to be admissible, induction on some size may do."""
        try:
            return self.by("rec", theta, t, s)
        except Inadmissible:
            ty, i = skeleton(s), 0
            while isinstance(ty, cs.Arrow):
                for c in self.kernel.theory.counted(ty.domain) if ty.domain.basic() else ():
                    with contextlib.suppress(Rejected):
                        return self.by("ind", theta, t, s, i, c)
                ty, i = ty.codomain, i + 1
            raise

    def _subsumed(self, found: Derivation, s: RType) -> Derivation:
        if self.kernel.same(found.type, s):
            return found
        judgment = found.conclusion
        assert isinstance(judgment, Typing)
        return self.by("sub", judgment.theta, judgment.term, found.type, s, known=[found])

    def synthesise(self, theta: Context, t: cs.Term, sort: Type | None = None) -> Derivation:
        """Θ ⊢ T : S, for the most precise S that is at hand. `sort` tells an R from a K."""
        if (reduct := self._reduct(theta, t, always=True)) is not None:
            d = self.synthesise(theta, reduct, sort)
            return self.by("conv", theta, t, reduct, d.type, known=[d])
        match t:
            case cs.Var(x):
                s = theta.types.get(x)
                if isinstance(s, Refined):
                    return self.by("self", theta, t, s.base)
                return self.by("ax", theta, t)
            case cs.Real():
                return self.by("real", theta, t, sort or cs.R)
            case Expression():
                return self.by("arith", theta, t, sort or cs.R)
            case cs.Ket() | cs.Unitary() | cs.Tensor() | cs.Collapse():
                return self._compound(_ON_STATES[type(t)], theta, t, [Q] * len(t.children()))
            case cs.Con(c):
                return self._compound(
                    "cons", theta, t, self.kernel.signature.constructors[c].fields
                )
            case cs.Add():
                return self._compound("add", theta, t, [cs.R, cs.K])
            case cs.Bary():
                return self._compound("bary", theta, t, [cs.K, Q, cs.K])
            case cs.Case():
                return self._cases(theta, t, sort)
            case cs.App(cs.Lam() as f, Annotated() as v):
                return self._let(theta, f, v, sort)
            case cs.App():
                return self._application(theta, t)
            case Annotated():
                return self._annotated(theta, t)
            case Instantiated(body, v):
                d = self.synthesise(theta, body, sort)
                if not isinstance(d.type, Bounded):
                    raise Rejected(
                        "a term is given an instance, but its type has no ∀", d.conclusion
                    )
                return self.by("inst", theta, body, d.type, v, known=[d])
            case cs.Letrec(f):
                hint = f"give it one, as in (letrec {f} … : (x : Q) => {{z : K | z <= 1}})"
                raise Unannotated(f"the letrec {f} has no refinement type", None, hint)
        raise Rejected(f"no refinement rule gives this {type(t).__name__} a type")

    def _compound(self, rule: str, theta: Context, t: cs.Term, sorts: Sequence[Type]) -> Derivation:
        parts = [self._operand(theta, *pair) for pair in zip(t.children(), sorts, strict=True)]
        return self.by(rule, theta, t, *[d.type for d in parts], known=parts)

    def _operand(self, theta: Context, v: cs.Term, sort: Type) -> Derivation:
        # What the context says of a state or of data stays in the context.
        stays = isinstance(v, cs.Var) and sort.basic()
        d = self.by("ax", theta, v) if stays else self.synthesise(theta, v, sort)
        return self._instantiated(theta, d, [], None)

    def _scrutinee(self, theta: Context, t: cs.Case) -> Derivation:
        return self._operand(theta, t.scrutinee, self.kernel.signature.constructors[t.c].result)

    def _cases(self, theta: Context, t: cs.Case, sort: Type | None) -> Derivation:
        """A case has the type that says, for each branch, what the branch's own type says."""
        v, sort = self._scrutinee(theta, t), sort or cs.K
        _, *arms = self._rules["case"](
            self.kernel, theta, t, v.type, Refined("z", sort, TRUE)
        ).premises
        found = [
            self.synthesise(arm.theta, arm.term, sort) for arm in arms if isinstance(arm, Typing)
        ]
        found = [self._instantiated(d.conclusion.theta, d, [], None) for d in found]
        if not all(isinstance(d.type, Refined) for d in found):
            raise Rejected("a case that gives a function needs an annotation")
        xs, (y,) = [[x for x in d.conclusion.theta.types if x not in theta.types] for d in found]
        z = theta.fresh(*xs, y, "z")[-1]
        match, default = [d.type.of(cs.Var(z)) for d in found]  # type: ignore[attr-defined]
        s = Refined(
            z, sort, Cases(self.kernel.erase(t.scrutinee), t.c, tuple(xs), match, y, default)
        )
        return self.by(
            "case", theta, t, v.type, s, known=[v, *[self._subsumed(d, s) for d in found]]
        )

    def _let(self, theta: Context, f: cs.Lam, v: Annotated, sort: Type | None) -> Derivation:
        """A value that has a type is typed once, and is known by that type in the body."""
        argument, (x,) = self._annotated(theta, v), theta.fresh(f.x)
        inner = theta.extended(Binding(x, argument.type))
        body = self.synthesise(inner, substitute(f.body, {f.x: x}), sort)
        s = Dependent(x, argument.type, body.type)
        function = self.by("abs", theta, f, s, known=[body])
        return self.by("app", theta, cs.App(f, v), s, known=[function, argument])

    def _application(self, theta: Context, t: cs.App) -> Derivation:
        head, arguments = spine(t)
        d = self._unreached(theta, t, head) or self.synthesise(theta, head)
        for i, v in enumerate(arguments):
            d = self._instantiated(theta, d, arguments[i:], None)
            assert isinstance(d.conclusion, Typing)
            if not isinstance(d.type, Dependent):
                raise Rejected("this is applied, but is not a function", d.conclusion)
            d = self.by("app", theta, cs.App(d.conclusion.term, v), d.type, known=[d])
        return d

    def _unreached(self, theta: Context, t: cs.Term, head: cs.Term) -> Derivation | None:
        """An unannotated letrec may still be 0, as is the Ω in an arm that nothing reaches."""
        if not isinstance(head, cs.Letrec):
            return None
        k = self.kernel
        with contextlib.suppress(Rejected):
            tc = simply_typed(k.calculus, k.signature, theta.skeleton, k.erase(t), Unknown())
            ty = tc.resolve(tc.types[id(k.erase(head))], NAT)
            return self.check(theta, head, _worthless(ty))
        return None

    def _annotated(self, theta: Context, t: Annotated) -> Derivation:
        """Check the body, with the ghosts under names that rule `gen` will keep."""
        taken = {*theta.types, *self.kernel.erase(t.body).fv}
        if isinstance(t.body, cs.Letrec):
            taken.add(t.body.f)
        names: list[str] = []
        for ghost in t.ghosts:
            names.append(fresh(ghost, {*taken, *names}))
        body = substitute(t.body, dict(zip(t.ghosts, names, strict=True)))
        return self.check(theta, body, renamed(t.type, names))

    def _reduct(self, theta: Context, t: cs.Term, always: bool = False) -> cs.Term | None:
        """T with its first redex contracted, unless the rules do as well without."""
        head, arguments = spine(t)
        if isinstance(head, cs.Lam) and arguments:
            v = arguments[0]
            known = isinstance(v, cs.Con) or isinstance(self._sort(theta, t), cs.Arrow)
            if not arguments[1:] and (isinstance(v, Annotated) or not (always or known)):
                return None
        elif not (isinstance(head, cs.Case) and isinstance(head.scrutinee, cs.Con)):
            return None
        self._fuel -= 1
        if self._fuel < 0:
            raise Rejected("the term has too many paths")
        return self.kernel.head_reduct(t)

    def _sort(self, theta: Context, t: cs.Term) -> Type:
        """The simple type of the first argument of a λ, or some arrow if it is a function."""
        v = self.kernel.erase(spine(t)[1][0])
        if isinstance(v, cs.Lam | cs.Letrec | cs.Real | Expression):
            return cs.Arrow(cs.K, cs.K)  # only its uses say whether a number is an R or a K
        ty = Unknown()
        k = self.kernel
        return simply_typed(k.calculus, k.signature, theta.skeleton, v, ty).resolve(ty)

    def _instantiated(
        self, theta: Context, d: Derivation, arguments: Sequence[cs.Term], result: RType | None
    ) -> Derivation:
        """Eliminate the leading ∀s of a type, guided by the arguments to come or by the result."""
        while isinstance(s := d.type, Bounded):
            assert isinstance(d.conclusion, Typing)
            v = instance(self, theta, s, arguments, result)
            if v is None:
                hint = f"give it after the function, as in f @[{s.x}]"
                raise Rejected(f"no instance was found for ∀{s.x}", d.conclusion, hint)
            d = self.by("inst", theta, d.conclusion.term, s, v, known=[d])
        return d


def _subtyping_rule(goal: Subtyping) -> str:
    if same(goal.sub, goal.sup) or isinstance(goal.sub, Bounded) or isinstance(goal.sup, Bounded):
        return "re"
    return "ba" if isinstance(goal.sub, Refined) else "ar"


def _worthless(ty: Type) -> RType:
    """S⃗ ⇒ {Z : K | Z ≤ 0}"""
    if isinstance(ty, cs.Arrow):
        return Dependent("_", unrefined(ty.domain), _worthless(ty.codomain))
    return at_most(ZERO)
