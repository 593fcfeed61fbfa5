"""`claim` declarations."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from semantics.core.types import Type
from semantics.cs import syntax as cs
from semantics.limits.cost_structures import STRUCTURES, Costs
from semantics.notation.modules import DECLARATIONS
from semantics.notation.refinement.reading import name, plain
from semantics.refinement.claims import STRUCTURE, Claim, Quantity, usual_continuation
from semantics.refinement.logic.formation import PROPOSITION
from semantics.refinement.logic.syntax import Binding, Context, skeleton, unrefined
from semantics.refinement.rules.judgments import Typing
from semantics.source.checker import Assumption
from semantics.source.syntax import AFFINE, EXPONENTIAL

if TYPE_CHECKING:
    from lark import Token

    from semantics.notation.reading.elaborator import Elaborator
    from semantics.notation.reading.text import Tree


@DECLARATIONS.rule("bound_claim")
def bound_claim(e: Elaborator, tree: Tree) -> Claim:
    """claim forall x : T, … . cost(t) <= bound"""
    *quantifier, kind, term, k, relation, written = tree.children
    if plain(relation) != "<=":
        why = "a strict bound" if relation == "<" else "a lower bound"
        message = f"a claim bounds from above, with <=; {why} is not admissible for a letrec"
        raise e.text.error(relation, message)
    theta, variables = Context(), {}
    for names, ty in [group.children for q in quantifier for group in q.children]:
        for x in names.children:
            s = _read(e, theta, ty) if ty.data == "rf_refined" else None
            variables[name(x)] = skeleton(s) if s else e.type(ty)
            if variables[name(x)] in (cs.R, cs.K):
                raise e.text.error(ty, "a program has no variable of this type")
            theta = _bound(e, theta, x, s or unrefined(e.transformer.type(variables[name(x)])))
    gamma = [
        Assumption(x, ty, EXPONENTIAL if ty.duplicable() else AFFINE) for x, ty in variables.items()
    ]
    t, result = e.term(term, None, gamma)
    quantity = Quantity(str(kind), t, variables, _continuation(e, theta, kind, k, result))
    # As the branch of a comparison, a bound may be a natural as well as a real.
    comparison = type(tree)("rf_compare", [written, relation, written], written.meta)  # type: ignore[call-arg]
    bound = _read(e, theta, comparison, PROPOSITION).left
    return _claim(e, tree, quantity.bounded(e.calculus, theta, bound), quantity.structure, quantity)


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
    numeric = [x for x, kost in e.calculus[STRUCTURES].items() if isinstance(kost, Costs)]
    if label and label not in numeric:
        raise e.text.error(label, f"a signature is read in one of: {', '.join(numeric)}")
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


def _claim(e: Elaborator, tree: Tree, goal: Typing, structure: str, of: Quantity | None) -> Claim:
    uncommented = re.sub(r"(`[^`\n]*`)|#.*", r"\1", e.text.excerpt(tree))
    text = " ".join(uncommented.split()).removeprefix("claim").strip()
    return Claim(goal, structure, of, text, e.text.place(tree))
