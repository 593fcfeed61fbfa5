"""The modules that hold the prover's rules, for a calculus in which to trace or mutate them."""

from types import ModuleType

from semantics.prover.search.inference import solutions
from semantics.prover.search.inference.solving import operators, templates
from semantics.prover.trusted import defunctionalisation
from semantics.prover.trusted.validity import orders, sequences, theory

PROVER: tuple[ModuleType, ...] = (
    theory,
    orders,
    sequences,
    defunctionalisation,
    operators,
    templates,
    solutions,
)
