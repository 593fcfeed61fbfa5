"""Random judgments. Whether one is true is for an oracle to say."""

from collections.abc import Callable
from typing import Any

import attrs

from generators import quantum
from generators.choices import Choose
from generators.edit import edited
from generators.options import Options
from generators.refinement.claims import ATTEMPTS, claim, inhabited
from generators.refinement.trees import as_read, as_tree, as_typing, declaring, shadowing
from generators.refinement.types import Logic
from oracles.refinement.conjectures import Conjecture, well_formed
from semantics.core.calculus import Calculus
from semantics.core.nodes import Node, bottom_up
from semantics.core.types import NAT, Type
from semantics.cs import syntax as cs
from semantics.cs.typing import Checker, Theta
from semantics.refinement.claims import Claim
from semantics.refinement.logic.syntax import (
    Binding,
    Bounded,
    Context,
    Dependent,
    Expression,
    Instantiated,
    RType,
    annotated,
    skeleton,
    unrefined,
)
from semantics.refinement.rules.judgments import Typing

Claimant = Callable[[Logic, Context, cs.Term, Type, int], RType]

_SIDES = (1, 1, 0, -1, -1)
_PINNED = 0.4
_EDITED = 0.2
_HINTED = 0.1


def typing(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """Θ ⊢ T : S, where S is near the truth."""
    g = Logic(choose, calculus, options)
    sort = _sort(g)
    sorts, t = g.open_term(sort, choose.integer(2, max(3, options.size // 7)))
    theta = _context(g, sorts, pinned=choose.chance(_PINNED))
    t = hinted(g, theta, t, sort, claim)
    case = conjecture(g, Typing(theta, t, claim(g, theta, t, sort, choose.pick(_SIDES))))
    return _edited(g, case) if choose.chance(_EDITED) else case


def any_type(g: Logic, theta: Context, t: cs.Term, sort: Type, side: int) -> RType:
    return g.type(theta.skeleton, sort, 1)


def any_typing(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """Θ ⊢ T : S, with any types at all."""
    g = Logic(choose, calculus, options, sampled=False, ornate=0.5)
    sort = _sort(g)
    sorts, t = g.open_term(sort, choose.integer(3, max(3, options.size // 5)))
    # A binder can shadow only a variable that its scope does not use.
    idle = {g.name(): choose.pick((sort, g.sort(sorts), g.sort(sorts))) for _ in range(2)}
    theta = g.context({**idle, **sorts})
    t = hinted(g, theta, t, sort, any_type)
    return conjecture(g, Typing(theta, t, any_type(g, theta, t, sort, 0)))


def subtyping(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """Θ, V:S ⊢ V : S′, or ⊢ (V : S″) : S′ for transitivity. The types are edits of one another."""
    g = Logic(choose, calculus, options, ornate=0.5)
    sort = choose.pick((g.sort({}), cs.Arrow(g.sort({}), cs.K)))
    theta, v = _context(g, g.sorts(choose.pick((0, 0, 1)))), g.name()

    def relating(sub: RType, sup: RType, *middle: RType) -> Typing:
        t = annotated(cs.Var(v), *middle) if middle else cs.Var(v)
        return Typing(theta.extended(Binding(v, sub)), t, sup)

    def usable(s: RType) -> bool:
        """Well-formed, and with samples of itself and of its arguments."""
        goal = relating(s, s)
        case = Conjecture(Claim(goal, g.structure), (), g.source.grammar.declared)
        formed = skeleton(s) == sort and v not in s.fv and well_formed(calculus, case)
        return formed and inhabited(g, _opened(goal.theta, s))

    def first(draw: Callable[[], RType]) -> RType:
        return next(filter(usable, (draw() for _ in range(ATTEMPTS))), unrefined(sort))

    def drawn() -> RType:
        return g.type(theta.skeleton, sort, choose.pick((1, 1, 3)))

    def edit() -> RType:
        donors = [g.formula(theta.skeleton or {v: NAT}, 3)]
        return bottom_up(edited(choose, s, donors), as_read)

    s = first(drawn)
    types = [first(choose.pick((edit, edit, drawn))) for _ in range(choose.pick((1, 1, 2)))]
    types.insert(choose.integer(0, len(types)), s)
    return conjecture(g, relating(*types))


def _opened(theta: Context, s: RType) -> Context:
    """With a variable for each binder of S."""
    while isinstance(s, Dependent | Bounded):
        (x,) = theta.fresh(s.x)
        theta, s = theta.extended(Binding(x, s.children()[0])), s.at(cs.Var(x))
    return theta


def conjecture(g: Logic, goal: Typing) -> Conjecture:
    """With shadowing, a state of any width to sample, and the declarations that it needs."""
    psi = quantum.complex_state(g.choose, g.choose.integer(1, 4))
    case = Conjecture(Claim(shadowing(g.choose, goal), g.structure), (psi,))
    return declaring(case, g.source.grammar.declared)


def _context(g: Logic, sorts: Theta, pinned: bool = False) -> Context:
    contexts = (g.context(sorts, pinned) for _ in range(ATTEMPTS))
    found = next((theta for theta in contexts if inhabited(g, theta)), None)
    return found or Context(tuple([Binding(x, unrefined(s)) for x, s in sorts.items()]))


def _sort(g: Logic) -> Type:
    return g.choose.pick((cs.K, cs.K, cs.K, g.sort({}), g.functional({})))


class _Recorder(Checker):
    """Keeps the context of each subterm beside its type."""

    contexts: dict[int, Theta]

    def check(self, theta: Theta, t: cs.Term, ty: Type) -> None:
        self.contexts[id(t)] = theta
        super().check(theta, t, ty)


def hinted(g: Logic, theta: Context, whole: cs.Term, sort: Type, claimant: Claimant) -> cs.Term:
    """With a type for each inner letrec, which needs one, and for some other subterms."""
    tc = _Recorder(g.rules, g.signature)
    tc.contexts = {}
    tc.check(theta.skeleton, whole, sort)
    tc.finish()

    def visit(t: Any) -> cs.Term:
        sorts = {x: tc.resolve(s, NAT) for x, s in tc.contexts[id(t)].items()}
        ty, loop = tc.resolve(tc.types[id(t)], NAT), isinstance(t, cs.Letrec) and t is not whole
        if not isinstance(t, Expression):
            t = t.with_children([visit(child) for child in t.children()])
        likelihood = 4 * _HINTED if isinstance(t, cs.Lam) else _HINTED if ty == cs.K else 0
        if not loop and not g.choose.chance(likelihood):
            return t  # type: ignore[no-any-return]
        inner = [Binding(x, unrefined(s)) for x, s in sorts.items() if x not in theta.types]
        s = claimant(g, _needed(theta.extended(*inner), t.fv), t, ty, 1)
        if isinstance(s, Bounded) and g.choose.chance(0.5):
            return Instantiated(annotated(t, s), g.value(sorts, skeleton(s.bound), 1))
        return annotated(t, s)

    return visit(whole)


def _needed(theta: Context, used: frozenset[str]) -> Context:
    """Without the entries that are not about these variables. They only dilute the samples."""
    kept: list[Any] = []
    for entry in reversed(theta.entries):
        tree: Node = entry.type if isinstance(entry, Binding) else entry
        if entry.name in used if isinstance(entry, Binding) else used & tree.fv:
            kept.append(entry)
            used |= tree.fv
    return Context(tuple(reversed(kept)))


def _edited(g: Logic, case: Conjecture) -> Conjecture:
    """After the first edit that leaves it well-formed, if one of a few does."""
    goal = case.claim.judgment
    tree = as_tree(goal.theta, goal.term, goal.type)
    for _ in range(ATTEMPTS):
        changed = as_typing(bottom_up(edited(g.choose, tree), as_read))
        if well_formed(g.calculus, new := attrs.evolve(case, claim=Claim(changed, g.structure))):
            return new
    return case
