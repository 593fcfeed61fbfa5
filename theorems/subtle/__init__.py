"""A plugin of harder mutants, most of which show only where several rare things meet.

qetcheck mutants --plugin theorems.subtle
"""

from semantics.core.calculus import Calculus
from theorems.subtle import refined_functions, refined_terms, refined_types, validity

RULES = Calculus().extended(refined_terms, refined_functions, refined_types, validity).rules
