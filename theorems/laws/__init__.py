"""The rest of the paper as properties, with the mutants that only they catch."""

from types import ModuleType

from theorems.laws import round_trip
from theorems.laws.cs import kleene, operators, simplifier, soundness, unfolding
from theorems.laws.pars import convex_closure, limits, multistep, normal_forms, permutation
from theorems.laws.source import derivation, determinism, quantum_rules, renaming, typing_soundness
from theorems.laws.structures import barycentric, cost_structure, kegelspitze
from theorems.mutants import cost_structures, multidistributions, solver, state_vectors, typing
from theorems.mutants import simplifier as simplifier_bugs

MODULES: tuple[ModuleType, ...] = (
    *(barycentric, kegelspitze, cost_structure),  # section 2.1
    *(limits, normal_forms, convex_closure, permutation, multistep),  # section 2.2 and appendix A
    *(quantum_rules, determinism, renaming, typing_soundness, derivation),  # section 3
    *(soundness, operators, kleene, unfolding, simplifier),  # section 4
    round_trip,
    *(cost_structures, multidistributions, solver, state_vectors, typing, simplifier_bugs),
)
