"""A direct property for each trusted part of the prover."""

from types import ModuleType

from theorems.prover import sequents, specialisation, validity, verdicts

MODULES: tuple[ModuleType, ...] = (validity, sequents, specialisation, verdicts)
