"""Planted bugs in inference, and in what the kernel does with sizes and closures.

The kernel stops a bound that is too low, so what is left for a bug in inference to do is to call
one exact when it is too high.
"""

from collections.abc import Callable, Sequence

from semantics.core.types import Constructor
from semantics.cs import syntax as cs
from semantics.exact.numbers import Exact
from semantics.prover.search.inference.numerics.subspaces import Subspace
from semantics.prover.search.inference.solving import operators
from semantics.prover.search.inference.solving.fixed_points import Edge
from semantics.prover.search.inference.solving.layout import Layout
from semantics.prover.search.inference.solving.operators import Columns, Spaces
from semantics.prover.search.inference.solving.templates import Templates
from semantics.prover.search.inference.solving.values import INFERENCE, Value, Values
from semantics.prover.trusted.defunctionalisation import CLOSURES, closure
from semantics.prover.trusted.validity import orders, sequences
from semantics.prover.trusted.validity.forms import Atom
from semantics.prover.trusted.validity.semidefinite import Polynomial
from semantics.prover.trusted.validity.theory import VALIDITY
from theorems.framework.mutation import mutant


@mutant
@INFERENCE.rule("paying")
def free_divergence_is_costly(edges: Sequence[Edge], paid: Columns) -> Spaces:
    """A loop that never ends is inferred to cost ∞, even if it never ticks."""
    return {cell: Subspace.nothing(cell.node.dimension).complement for cell in paid}


@mutant
@INFERENCE.rule("endless")
def exits_are_overlooked(
    edges: Sequence[Edge], paying: Spaces, exits: Columns, infinite: Columns
) -> Spaces:
    """A state counts as trapped unless it can leave the loop at once."""
    trapped = operators.endless.body([], paying, exits, infinite)
    return operators.reaching(edges, {cell: [space.projector] for cell, space in trapped.items()})


@mutant
@INFERENCE.rule("least")
def any_solution_is_least(templates: Templates, values: Values, layout: Layout) -> bool:
    """A polynomial that solves the equations is called exact."""
    return True


@mutant
@INFERENCE.rule("exact")
def exact_from_inexact(value: Value, used: Sequence[Value]) -> bool:
    """A bound is called exact though it rests on one that is not."""
    return value.exact


@mutant
@VALIDITY.rule("orders")
def sizes_are_never_equal(a: Atom, b: Atom | int, d: Atom, listed: int) -> list[orders.Sizes]:
    """Of two sizes, one is taken to be strictly the larger."""
    if isinstance(b, int):
        return list(orders.cases.body(a, b, d, listed))
    return [{a: {b: 1, None: 1, d: 1}}, {b: {a: 1, None: 1, d: 1}}]


@mutant
@VALIDITY.rule("sequences")
def small_powers_neglected(p: Polynomial, positive: Callable[[Exact], bool]) -> bool:
    """A power that does not grow, such as 2⁻ⁿ or (−1)ⁿ, counts for nothing."""
    kept = {m: a for m, a in p.items() if all(n.base is None or float(n.base) > 1 for n in m)}
    return bool(sequences.nonnegative.body(kept, positive))


@mutant
@CLOSURES.rule("closure")
def captured_values_exchanged(c: Constructor, captured: Sequence[str]) -> cs.Term:
    """A closure stores the values of each type in the opposite order to that in which it reads."""
    typed = list(zip(captured, c.fields, strict=True))
    alike = {b: [x for x, its in typed if its == b] for b in c.fields}
    return closure.body(c, [alike[b].pop() for b in c.fields])
