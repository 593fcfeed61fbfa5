"""The modules that hold the prover's rules, for a calculus in which to trace or mutate them."""

from types import ModuleType

from semantics.prover.search.inference import operators, solutions, templates
from semantics.prover.trusted.validity import semidefinite, theory

PROVER: tuple[ModuleType, ...] = (theory, semidefinite, operators, templates, solutions)
