"""A plugin of harder mutants for section 5, which show only where several rare things meet.

qetcheck mutants --plugin theorems.subtle
"""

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
