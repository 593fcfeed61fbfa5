"""The rest of the paper as properties."""

from types import ModuleType

from theorems.laws import round_trip
from theorems.laws.cs import kleene, operators, simplifier, soundness, unfolding, unknowns
from theorems.laws.pars import convex_closure, limits, multistep, normal_forms, permutation, suprema
from theorems.laws.source import (
    derivation,
    determinism,
    gates,
    quantum_rules,
    renaming,
    typing_soundness,
)
from theorems.laws.structures import barycentric, cost_structure, kegelspitze, observation

MODULES: tuple[ModuleType, ...] = (
    *(barycentric, kegelspitze, cost_structure, observation),  # section 2.1
    *(limits, suprema),  # section 2.2
    *(normal_forms, convex_closure, permutation, multistep),  # appendix A
    *(gates, quantum_rules, determinism, renaming, typing_soundness, derivation),  # section 3
    *(soundness, operators, kleene, unfolding, unknowns, simplifier),  # section 4
    round_trip,
)
