"""The mistakes that an author may make. Each leaves one premise of one rule false."""

import enum


class Slip(enum.Enum):
    # Bounds
    SHAVED = "a bound is just too low"
    STATE_AS_NUMBER = "a bound is ill-sorted"
    DIFFERENCE_REVERSED = "Z − E ≤ 0 is written E − Z ≤ 0"
    NEGATIVE = "a number may be below 0"
    COST_FORGOTTEN = "r +̂ T has the bound of T"
    WEIGHTS_SWAPPED = "each branch has the other's weight"
    EVEN_BET = "a measurement is taken to be fair"
    SUPERPOSITION_FORGOTTEN = "a bound holds of each basis state, and not of all states"
    MATCH_FORGOTTEN = "the matching arm of a case is taken to be free"
    DEFAULT_FORGOTTEN = "the default arm is taken to run only on a match"

    # Values, as a bound speaks of them
    GATE_FORGOTTEN = "U V is read as V"
    GATE_WIDENED = "a gate is taken to need a qubit more"
    FACTORS_SWAPPED = "V ⊗ W is read as W ⊗ V"
    COLLAPSE_FORGOTTEN = "M_b V is read as V"
    OTHER_OUTCOME = "M₀ V is read as M₁ V, or the reverse"
    SUCCESSOR_FORGOTTEN = "s(V) is read as V"

    # Contexts, functions and ∀
    UNSTATED = "Θ says less than is relied on"
    CAPTURE = "a binder hides a variable that is still needed"
    OUTSIDE_DOMAIN = "an argument is not in the function's domain"
    DOMAIN_WIDENED = "a function is promised for more arguments than it takes"
    BEYOND_CAP = "an instance is not within the bound of its ∀"
    OUT_OF_ORDER = "a chain of subtypes descends"

    # Recursion
    NO_PROGRESS = "a countdown does not count down"
    STRICT = "a bound holds of every iterate, and not of their supremum"
    DIVERGENCE_FORGOTTEN = "a type does not hold of a call that never returns"
    GUESSED = "a formula is picked at random"
