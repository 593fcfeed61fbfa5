"""The harder mutants of section 5."""

from semantics.core.calculus import Calculus
from theorems.mutants.subtle import (
    refined_functions,
    refined_names,
    refined_terms,
    refined_types,
    validity,
)

_MODULES = (refined_terms, refined_functions, refined_names, refined_types, validity)

RULES = Calculus().extended(*_MODULES).rules
