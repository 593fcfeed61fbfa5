"""The paper's calculus with its generators, properties and mutants."""

from semantics.paper import PAPER
from theorems import inference, refinement

REFERENCE = PAPER.extended(*refinement.MODULES, *inference.MODULES)
