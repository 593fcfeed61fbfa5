"""The calculus of the paper."""

from semantics import reprs, transformer  # noqa: F401 (reprs is for its effect)
from semantics.core import types
from semantics.core.calculus import Calculus
from semantics.cs import denotation, fixpoints
from semantics.cs import typing as cs_typing
from semantics.limits import cost_structures, linear, multidistributions
from semantics.notation.calculus import SURFACE
from semantics.quantum import gates, operations
from semantics.refinement.calculus import REFINEMENT
from semantics.source import reduction, substitution, typing

PAPER = Calculus().extended(
    *(cost_structures, multidistributions, linear),  # section 2
    *(types, gates, operations, typing, substitution, reduction),  # section 3
    *(cs_typing, denotation, fixpoints, transformer),  # section 4
    *REFINEMENT,  # section 5
    *SURFACE,
)
