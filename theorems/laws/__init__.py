"""The rest of the paper as properties, with the mutants that only they catch."""

from types import ModuleType

from theorems.laws import round_trip
from theorems.laws.cs import kleene, operators, simplifier, soundness, unfolding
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
from theorems.mutants import (
    cost_structures,
    multidistributions,
    observers,
    solver,
    state_vectors,
    typing,
)
from theorems.mutants import simplifier as simplifier_bugs

MODULES: tuple[ModuleType, ...] = (
    *(barycentric, kegelspitze, cost_structure, observation),  # section 2.1
    *(
        limits,
        suprema,
        normal_forms,
        convex_closure,
        permutation,
        multistep,
    ),  # section 2.2 and appendix A
    *(gates, quantum_rules, determinism, renaming, typing_soundness, derivation),  # section 3
    *(soundness, operators, kleene, unfolding, simplifier),  # section 4
    round_trip,
    *(
        cost_structures,
        multidistributions,
        observers,
        solver,
        state_vectors,
        typing,
        simplifier_bugs,
    ),
)
