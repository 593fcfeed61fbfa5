"""What a plugin needs, in one import. See docs/extending.md."""

from generators.cs.terms import CS_PRODUCTIONS
from generators.programs import closed_program, continued_program, open_program
from generators.source.productions import TYPE_PRODUCTIONS, production
from oracles.meanings import soundness
from oracles.verdicts import agree, disagree, undecided
from semantics.core.errors import IllTyped
from semantics.core.nodes import node, under
from semantics.core.types import BOOL, DATA, NAT, OUT, Basic, DataType, Q, Type
from semantics.core.unification import Unknown
from semantics.cs import syntax as cs
from semantics.cs.domains import Meaning
from semantics.cs.interpreter import DENOTATION
from semantics.cs.typing import CS_TYPING
from semantics.limits.cost_structures import STRUCTURES, CostStructure
from semantics.limits.data import dissect
from semantics.limits.extended import times
from semantics.limits.multidistributions import Step
from semantics.notation.notation import notation
from semantics.quantum.gates import FIXED, GATES, Gate
from semantics.quantum.states import State
from semantics.source import syntax as source
from semantics.source.checker import TYPING
from semantics.source.machine import CONTEXTS, REDUCTION, Reducer
from semantics.source.syntax import Constructed, Term, Value
from semantics.transformer import TRANSFORMER, TYPES, VALUES
from theorems.framework.mutation import mutant
from theorems.framework.plugins import Plugin
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import changes, theorem
from theorems.framework.setup import Setup
lazy from theorems.framework.suite import check_property

__all__ = [  # noqa: RUF022 (by subject)
    # Syntax and types
    "Term", "Value", "Constructed", "node", "under", "notation", "source", "cs",
    "Type", "Basic", "Unknown", "Q", "OUT", "NAT", "BOOL",
    # Rules
    "TYPING", "CONTEXTS", "REDUCTION", "TRANSFORMER", "VALUES", "TYPES", "CS_TYPING", "DENOTATION",
    "IllTyped", "Step", "Meaning",
    # Generators
    "production", "TYPE_PRODUCTIONS", "CS_PRODUCTIONS",
    # Gates, data types and cost structures
    "GATES", "FIXED", "Gate", "State", "DATA", "DataType",
    "STRUCTURES", "CostStructure", "dissect", "times",
    # Mutants and properties
    "mutant", "theorem", "PROGRAMS", "closed_program", "open_program", "continued_program",
    "Reducer", "agree", "disagree", "undecided", "check_plugin",
    "changes", "soundness",
]  # fmt: skip


def check_plugin(
    *plugins: Plugin, property: str = "theorem-4.2", examples: int = 300, seed: int = 0
) -> None:
    """Under pytest: fail with a shrunk counterexample unless `property` survives these plugins."""
    __tracebackhide__ = True
    check_property(property, Setup(plugins), examples, seed)
