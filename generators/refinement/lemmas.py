"""The cases of the lemmas and side conditions that soundness rests on, each put as a judgment."""

from collections.abc import Callable
from typing import Any

import attrs

from generators.choices import Choose
from generators.edit import Site, any_site, data_fields, sites
from generators.options import Options
from generators.refinement.claims import ATTEMPTS
from generators.refinement.expressions import PLAIN
from generators.refinement.judgments import any_type, conjecture, hinted
from generators.refinement.trees import as_tree, as_typing, declaring, real, shadowing
from generators.refinement.types import Logic
from oracles.refinement.conjectures import Conjecture
from semantics.core.calculus import Calculus
from semantics.core.nodes import Node
from semantics.core.types import BOOL, NAT, Q, Type
from semantics.cs import syntax as cs
from semantics.cs.typing import Theta
from semantics.refinement.claims import Claim
from semantics.refinement.logic.syntax import (
    ZERO,
    Binding,
    Context,
    Dependent,
    Exists,
    Expectation,
    Forall,
    Instantiated,
    Refined,
    skeleton,
    unrefined,
)
from semantics.refinement.rules.judgments import Typing

_ANY = unrefined(cs.K)
_BINDERS = Refined | Forall | Exists


def _substituting(g: Logic) -> tuple[Context, cs.Term, str, Type, Theta]:
    """Θ, V, X and its type, and what is in scope beside X. That is not always Θ, whose names a
    binder may then take."""
    x, *ys = g.names(g.choose.integer(2, 3))
    base = g.base({})
    scope = {ys[0]: base} if g.choose.chance(0.3) else {}
    theta = Context(tuple([Binding(y, unrefined(base)) for y in ys]))
    v = g.value(theta.skeleton, base, g.choose.integer(1, 2 * len(ys)))
    return theta, v, x, base, scope | {x: base}


def _under_a_binder[N: Node](x: str, draw: Callable[[], N]) -> N:
    """The first of a few draws in which X occurs under a binder, which could capture."""
    for _ in range(ATTEMPTS):
        t = draw()
        if any(site.bound and site.term == cs.Var(x) for site in sites(t)):
            break
    return t


def into_term(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """Θ ⊢ (λX.T) · V : K"""
    g = Logic(choose, calculus, options)
    theta, v, x, _, scope = _substituting(g)
    t = _under_a_binder(x, lambda: g.term(scope, cs.K, max(3, options.size // 6)))
    return conjecture(g, Typing(theta, cs.App(cs.Lam(x, t), v), _ANY))


def into_formula(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """Θ ⊢ V : {X : B | φ}"""
    g = Logic(choose, calculus, options, sampled=False, ornate=1)
    theta, v, x, base, scope = _substituting(g)
    phi = _under_a_binder(x, lambda: g.formula(scope, choose.integer(2, 4)))
    return conjecture(g, Typing(theta, v, Refined(x, base, phi)))


def into_type(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """Θ, F : (X : B) ⇒ S ⊢ F · V : ⌊S⌋"""
    g = Logic(choose, calculus, options)
    theta, v, x, base, scope = _substituting(g)
    f, s = g.name(), _under_a_binder(x, lambda: g.type(scope, g.sort(scope), choose.integer(1, 3)))
    theta = theta.extended(Binding(f, Dependent(x, unrefined(base), s)))
    return conjecture(g, Typing(theta, cs.App(cs.Var(f), v), unrefined(skeleton(s))))


def resorted(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """A well-formed judgment, after one of its terms or binders has been given any sort."""
    g = Logic(choose, calculus, options, sampled=False, ornate=1)
    theta = g.context(g.sorts(choose.integer(0, 2)))
    scope, sort = theta.skeleton, g.sort(theta.skeleton)
    if choose.chance(0.5):
        t = hinted(g, theta, g.term(scope, sort, 5), sort, any_type)
        goal = Typing(theta, t, unrefined(sort))
    else:
        s = g.type(scope, sort, choose.integer(0, 4))
        goal = Typing(theta.extended(Binding(g.name(), s)), ZERO, _ANY)
    goal = shadowing(choose, goal)
    scope, kinds = goal.theta.skeleton, [(Q, NAT, BOOL), (cs.K, cs.R), (g.functional({}),)]
    sort = choose.pick(choose.pick(kinds))
    value = g.value(scope, sort, choose.integer(1, 3))
    number = g.number(scope, choose.integer(1, 3))
    new = choose.pick((value, number, cs.Real(choose.pick((-1.0, 2.0)))))
    goal = as_typing(_resort(choose, as_tree(goal.theta, goal.term, goal.type), new, sort))
    return declaring(Conjecture(Claim(goal, g.structure)), g.source.grammar.declared)


def _resort(choose: Choose, tree: Node, new: cs.Term, sort: Type) -> Any:
    site = any_site(choose, [site for site in sites(tree) if isinstance(site.term, cs.Term)])
    (parent, _), above = site.path[-1], Site(None, site.path[:-1])
    match choose.integer(0, 5):
        case 0:
            site = any_site(choose, [s for s in sites(tree) if isinstance(s.term, _BINDERS)])
            return site.plug(attrs.evolve(site.term, **dict.fromkeys(data_fields(site.term), sort)))
        case 1:
            return site.plug(cs.Var(choose.pick(site.bound or ("x",))))
        case 2:  # nothing says which sort it has
            unused = cs.App(cs.Lam("_", site.term), new), Instantiated(site.term, new)
            return site.plug(choose.pick(unused))
        case 3:
            operands = [new if isinstance(t, cs.Term) else t for t in parent.children()]
            return above.plug(parent.with_children(operands))
    return site.plug(new)


def invariant(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """Θ, V:S ⊢ 0 : K, for an S that a letrec might be given."""
    g = Logic(choose, calculus, options, ornate=1)
    sort = g.functional({}) if choose.chance(0.3) else cs.K
    x = Binding(g.name(), unrefined(choose.pick((NAT, BOOL))))
    s = g.type({x.name: skeleton(x.type)}, sort, choose.integer(1, 5), assumed=False)
    theta = Context((*[x] * (x.name in s.fv), Binding(g.name(), s)))
    return conjecture(g, Typing(theta, ZERO, _ANY))


def expression(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """Θ, Z:K ⊢ E : K. Its constants have both signs, since E need not lie in the carrier."""
    signed = PLAIN._replace(constants=[*PLAIN.constants, real(-1), real(-2)])
    g = Logic(choose, calculus, options, alphabet=signed)
    sorts = [*[g.base({})] * choose.integer(0, 1), cs.K]
    theta = Context(tuple(Binding(g.name(), unrefined(sort)) for sort in sorts))
    return conjecture(g, Typing(theta, g.number(theta.skeleton, choose.integer(3, 7)), _ANY))


def observable(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """X:Q ⊢ tr(A, X) : K"""
    a = Logic(choose, calculus, options).observable((choose.pick((1, 1, 2, 2, 3)),))
    e = Expectation(a, (cs.Var("x"),))
    return Conjecture(Claim(Typing(Context((Binding("x", unrefined(Q)),)), e, _ANY)))
