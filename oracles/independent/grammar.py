"""Whether a CS term is one of figure 5, judged by its grammar and not by typing rules.

Figure 7 gives a meaning to no other, though the interpreter would find one.
"""

from semantics.core.nodes import subterms
from semantics.cs import syntax as cs


def ungrammatical(t: cs.Term) -> list[cs.Term]:
    """The subterms with an operand that is not a value."""
    return [s for s in subterms(t) if not all(isinstance(v, cs.Value) for v in _operands(s))]


def _operands(t: cs.Term) -> tuple[cs.Term, ...]:
    """The places where figure 5 writes V."""
    match t:
        case cs.App(_, v) | cs.Case(v) | cs.Bary(_, v) | cs.Observe(v):
            return (v,)
        case cs.Unitary() | cs.Collapse() | cs.Tensor() | cs.Con():
            return tuple(t.children())
    return ()
