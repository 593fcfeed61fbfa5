"""`claim` declarations."""

import re
from typing import Any

lazy from lark import Token

from semantics.core.binding import substitute
from semantics.core.errors import InputError
from semantics.core.types import Type
from semantics.cs import syntax as cs
from semantics.limits.cost_structures import STRUCTURES
from semantics.notation.modules import DECLARATIONS
from semantics.notation.refinement.reading import name, plain
from semantics.refinement.claims import STRUCTURE, Claim, Quantity, usual_continuation
from semantics.refinement.logic.formation import PROPOSITION
from semantics.refinement.logic.syntax import (
    INFINITE,
    Arithmetic,
    Binding,
    Bounded,
    Compare,
    Context,
    Dependent,
    Refined,
    RType,
    at_most,
    conjunction,
    skeleton,
    unrefined,
)
from semantics.refinement.rules.judgments import CARRIERS, Typing
from semantics.source.checker import Assumption
from semantics.source.syntax import AFFINE, EXPONENTIAL, Arrow
lazy from semantics.notation.reading.elaborator import Elaborator
lazy from semantics.notation.reading.text import Tree

_BINDERS = {
    *("rf_variables", "rf_binding"),
    *("rf_refined", "rf_dependent", "rf_bounded", "rf_forall", "rf_exists"),
}


@DECLARATIONS.rule("bound_claim")
def bound_claim(e: Elaborator, tree: Tree) -> Claim:
    """claim forall x : T, … . (assumption) => … cost(t) <= bound"""
    premises, kind, term, k, relation, written = tree.children
    theta, variables = Context(), dict[str, Type]()
    if premises:
        theta, variables = _quantified(e, theta, premises.children[0])
    gamma = [
        Assumption(x, ty, EXPONENTIAL if ty.duplicable() else AFFINE) for x, ty in variables.items()
    ]
    t, result = e.term(term, None, gamma)
    quantity = Quantity(str(kind), t, variables, _continuation(e, theta, kind, k, result))
    goal = quantity.bounded(e.calculus, theta, _upper_bound(e, theta, relation, written))
    functions = dict(variables)
    for assumption in premises.children[1:] if premises else ():
        if {kind, assumption.children[1]} != {"cost"}:
            raise e.text.error(assumption, "only a cost can be assumed, in a claim about a cost")
        goal = _assuming(e, goal, functions, assumption)
    for f in [f for f in variables if f not in functions]:
        if call := quantity.partial_call(e.calculus, e.signature, variables[f]):
            message = (
                f"this may give {f} only some of its arguments, and no cost is assumed of that"
            )
            raise InputError(message, e.place_of(call, term))
    return _claim(e, tree, goal, quantity.structure, quantity)


def _quantified(e: Elaborator, theta: Context, tree: Tree) -> tuple[Context, dict[str, Type]]:
    """Θ with these variables, and the types of those that a program may use: all but the reals."""
    variables = {}
    for x, ty in [(x, ty) for xs, ty in [g.children for g in tree.children] for x in xs.children]:
        s = _read(e, theta, ty) if ty.data == "rf_refined" else None
        if ty.children == ["R"] and "R" not in e.signature.types:
            s = unrefined(cs.R)
        if isinstance(s, Refined) and s.base == cs.R:
            s = Refined(s.z, cs.R, conjunction([Compare("<", cs.Var(s.z), INFINITE), s.formula]))
        elif s and skeleton(s) == cs.K:
            raise e.text.error(ty, "a program has no variable of this type")
        else:
            variables[name(x)] = skeleton(s) if s else e.type(ty)
        theta = _bound(e, theta, x, s or unrefined(e.transformer.type(variables[name(x)])))
    return theta, variables


def _upper_bound(e: Elaborator, theta: Context, relation: Token, written: Tree) -> cs.Term:
    if plain(relation) != "<=":
        why = "a strict bound" if relation == "<" else "a lower bound"
        message = f"a claim bounds from above, with <=; {why} is not admissible for a letrec"
        raise e.text.error(relation, message)
    # As the branch of a comparison, a bound may be a natural as well as a real.
    comparison = type(written)("rf_compare", [written, relation, written], written.meta)  # type: ignore[call-arg]
    bound: cs.Term = _read(e, theta, comparison, PROPOSITION).left
    return bound


def _assuming(e: Elaborator, goal: Typing, functions: dict[str, Type], tree: Tree) -> Typing:
    """(forall x⃗. cost(f x⃗) <= E)  gives  F : ∀b. (X⃗ : B⃗) ⇒ (B ⇒ {Z ≤ b}) ⇒ {Z ≤ E + b},  where F
    takes all its arguments at once, and f is λx⃗. F x⃗. `functions` has no assumption yet."""
    quantifier, _, call, relation, written = tree.children
    inner, own = _quantified(e, goal.theta, quantifier)
    f, *xs = map(name, call.children)
    if not isinstance(ty := functions.pop(f, None), Arrow):
        message = f"{f} must be a function that the claim's forall binds, and have one assumption"
        raise e.text.error(call, message)
    domains: list[Type] = []
    while isinstance(ty, Arrow):
        domains, ty = [*domains, ty.domain], ty.codomain
    if not all(b.basic() for b in (*domains, ty)):
        raise e.text.error(call, f"{f} must take and give basic types, for its cost to be assumed")
    added = inner.entries[len(goal.theta.entries) :]
    if added != tuple(map(Binding, xs, map(unrefined, domains), strict=True)) or xs != list(own):
        types = ", ".join(map(str, domains))
        message = (
            f"apply {f} to this forall's variables in order, which must have the types {types}"
        )
        raise e.text.error(call, message)
    bound = _upper_bound(e, inner, relation, written)
    others = [x for x in goal.theta.entries if not (isinstance(x, Binding) and x.name == f)]
    if any(
        f in t.fv for t in (bound, goal.type, *[x.type for x in others if isinstance(x, Binding)])
    ):
        raise e.text.error(call, f"no bound can mention {f}, once its cost is assumed")
    b, k = inner.fresh("b", "k")
    s: RType = at_most(Arithmetic("+", (bound, cs.Var(b))))
    s = Dependent(k, Dependent("_", unrefined(ty), at_most(cs.Var(b))), s)
    curried = cs.apply(cs.Var(f), *map(cs.Var, [*xs, k]))
    for x in reversed(xs):
        s, function = Dependent(x, inner.types[x], s), cs.lambdas([x, k], curried)
        curried = cs.App(cs.Var(k), function)
    theta = Context((*others, Binding(f, Bounded(b, unrefined(cs.R), s))))
    return Typing(theta, substitute(goal.term, {f: function}), goal.type)


def _continuation(e: Elaborator, theta: Context, kind: Token, k: Tree | None, ty: Type) -> cs.Term:
    if k is None:
        if usual := usual_continuation(kind, ty):
            return usual
        example = f"{kind}(t, \\x. 0 +[p0(x)] 1)"
        raise e.text.error(kind, f"the {kind} of a {ty} needs a continuation, as in {example}")
    if kind in ("cost", "termination"):
        raise e.text.error(k, f"{kind} takes no continuation; value and probability do")
    largest = e.calculus[STRUCTURES][STRUCTURE[kind]].largest_constant
    return e.cs_term(k, cs.Arrow(e.transformer.type(ty), cs.K), theta.skeleton, largest)[0]


@DECLARATIONS.rule("signature_claim")
def signature_claim(e: Elaborator, tree: Tree) -> Claim:
    """claim assume Θ |- T : S in structure"""
    context, term, written, label = tree.children
    if label and label not in CARRIERS:
        raise e.text.error(label, f"a signature is read in one of: {', '.join(CARRIERS)}")
    theta, structure = Context(), str(label or "cost")
    for entry in context.children if context else ():
        if entry.data == "rf_binding":
            theta = _bound(e, theta, entry.children[0], _read(e, theta, entry.children[1]))
        else:
            truth = type(tree)("rf_and", [entry, entry], entry.meta)  # type: ignore[call-arg]
            theta = theta.extended(_read(e, theta, truth, PROPOSITION).left)
    s, largest = _read(e, theta, written), e.calculus[STRUCTURES][structure].largest_constant
    t, _ = e.cs_term(term, skeleton(s), theta.skeleton, largest)
    return _claim(e, tree, Typing(theta, t, s), structure, None)


def _read(e: Elaborator, theta: Context, tree: Tree, expected: Type | None = None) -> Any:
    return e.cs_term(tree, expected, theta.skeleton)[0]


def _bound(e: Elaborator, theta: Context, x: Token, s: Any) -> Context:
    if name(x) in theta.types:
        raise e.text.error(x, f"{x} is bound twice")
    return theta.extended(Binding(name(x), s))


def _require_unhidden(e: Elaborator, claim: Any) -> None:
    """An angle, an amplitude or an entry of a matrix is a constant, so a name in one would not be
    the number that the claim has bound to it. In a ket or a gate, `i` can only be imaginary."""
    numbers: list[str] = []
    for x, sort, *_ in [t.children for t in claim.iter_subtrees() if t.data in _BINDERS]:
        if (sort if isinstance(sort, str) else e.text.excerpt(sort)) != "Q":
            numbers += [x] if isinstance(x, str) else x.children
    for constant, places in (("pi", [claim]), ("i", claim.find_data("rf_trace"))):
        for use in [t for place in places for t in place.find_data("constant")]:
            if use.children == [constant] and constant in numbers:
                message = f"{constant} is a variable of this claim, and only a constant can stand"
                raise e.text.error(use, f"{message} here; rename the variable")


def _claim(e: Elaborator, tree: Tree, goal: Typing, structure: str, of: Quantity | None) -> Claim:
    _require_unhidden(e, tree)
    uncommented = re.sub(r"(`[^`\n]*`)|#.*", r"\1", e.text.excerpt(tree))
    text = " ".join(uncommented.split()).removeprefix("claim").strip()
    return Claim(goal, structure, of, text, e.text.place(tree))
