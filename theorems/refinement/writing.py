"""A conjecture as the text of a `.qet` file."""

from oracles.refinement.conjectures import Conjecture
from semantics.core.calculus import Calculus
from semantics.core.types import NAT, Signature, Type
from semantics.core.unification import Unknown
from semantics.cs import syntax as cs
from semantics.cs.typing import type_of
from semantics.notation.printing import file_text, show_cs
from semantics.notation.refinement.printing import show_claim
from semantics.notation.refinement.writing import Rung, written
from semantics.notation.writing.layout import LINE, Doc, Group, filled
from semantics.notation.writing.terms import Writer
from semantics.prover.search.checking.instances import stated_bound
from semantics.refinement.claims import Quantity


def show_conjecture(case: Conjecture, calculus: Calculus) -> str:
    """Its states come last, as definitions that nothing uses."""
    claim = case.claim
    if claim.quantity:
        w = Writer(calculus, case.trees(), case.data, declare=True)
        text = _bound_claim(w, case, claim.quantity, _result(calculus, case, claim.quantity))
    else:
        text = show_claim(claim, calculus, case.data)
    kets = [show_cs(cs.Ket(psi), calculus) for psi in case.states]
    return text + "".join([f"cs sample{i + 1} = {ket}\n" for i, ket in enumerate(kets)])


def _result(calculus: Calculus, case: Conjecture, quantity: Quantity) -> Type:
    """The type that the continuation takes."""
    signature, theta = Signature(calculus, case.data), case.claim.judgment.theta.skeleton
    wanted = cs.Arrow(Unknown(), cs.K)
    return type_of(calculus, signature, quantity.continuation, wanted, theta).parts()[0]


def _bound_claim(w: Writer, case: Conjecture, quantity: Quantity, result: Type) -> str:
    goal = case.claim.judgment
    types, bound = goal.theta.types, stated_bound(goal.type)
    variables = [Group(f"{w.names.of(x)} : ", w.term(s)) for x, s in types.items()]
    head: list[Doc] = ["forall ", filled(",", variables), ".", LINE] if types else []
    with w.names.binding(list(types), renaming=False):
        operands = [w.term(quantity.term)]
        if result != NAT:  # which a term that never returns would be taken to have
            operands = [Group("(", *operands, " : ", w.type(result), ")")]
        operands += [w.term(quantity.continuation)] * (quantity.kind in ("value", "probability"))
        left = Group(f"{quantity.kind}(", filled(",", operands), ")")
        line = Group("claim ", *head, left, LINE, "<= ", written(w, bound, Rung.SUM), indent=2)
    return file_text(w, case.data, [line])
