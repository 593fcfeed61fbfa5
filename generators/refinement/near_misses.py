"""The smallest judgments that are false by one slip.

A judgment of the usual size seldom has any one slip, and costs much to check. Here the slip is
chosen first, and the judgment has little besides.
"""

import functools
from collections.abc import Callable, Sequence

from generators import quantum
from generators.choices import Choose
from generators.options import Options
from generators.refinement import forms, subtypes
from generators.refinement.cases import Conjecture
from generators.refinement.judgments import claimed
from generators.refinement.reasoning import functions, terms
from generators.refinement.reasoning.author import Author
from generators.refinement.reasoning.contexts import ON_NATURALS, ON_STATES, context
from generators.refinement.reasoning.scopes import Scope
from generators.refinement.reasoning.slips import Slip
from semantics.core.calculus import Calculus
from semantics.core.types import BOOL, NAT, Q, Type
from semantics.cs import syntax as cs
from semantics.refinement.logic.syntax import Context
from semantics.refinement.rules.judgments import Typing

Write = Callable[[Author], Typing]

_ATTEMPTS = 40


def _about(subject: forms.Subject, *sorts: Type) -> Write:
    def write(a: Author) -> Typing:
        theta, scope = context(a, sorts)
        return Typing(theta, *subject(a, scope))

    return write


_leaf, _add = forms.bounded(terms.leaf), forms.bounded(terms.add)
_barycentre, _case = forms.bounded(terms.barycentre), forms.bounded(terms.case)

_TYPINGS: Sequence[tuple[Slip, Write]] = (
    (Slip.SHAVED, _about(forms.recursion)),
    (Slip.STATE_AS_NUMBER, _about(_leaf, Q)),
    (Slip.DIFFERENCE_REVERSED, _about(forms.call, ON_STATES)),
    (Slip.NEGATIVE, _about(_leaf, NAT)),
    (Slip.COST_FORGOTTEN, _about(_add)),
    (Slip.WEIGHTS_SWAPPED, _about(_barycentre, Q)),
    (Slip.SUPERPOSITION_FORGOTTEN, _about(_barycentre, Q)),
    (Slip.MATCH_FORGOTTEN, _about(_case, NAT)),
    (Slip.DEFAULT_FORGOTTEN, _about(_case, BOOL)),
    (Slip.GATE_FORGOTTEN, _about(forms.known_value, Q)),
    (Slip.GATE_FORGOTTEN, _about(forms.call, Q, ON_STATES)),
    (Slip.GATE_WIDENED, _about(forms.known_value, Q)),
    (Slip.FACTORS_SWAPPED, _about(forms.known_value, Q)),
    (Slip.OTHER_OUTCOME, _about(forms.known_value, Q)),
    (Slip.SUCCESSOR_FORGOTTEN, _about(forms.known_value, NAT)),
    (Slip.UNSTATED, _about(_leaf, cs.K)),
    (Slip.CAPTURE, _about(forms.abstraction, NAT)),
    (Slip.CAPTURE, _about(forms.generalised(forms.variable), cs.K)),
    (Slip.OUTSIDE_DOMAIN, _about(forms.call, ON_NATURALS)),
    (Slip.DOMAIN_WIDENED, _about(forms.function, ON_NATURALS)),
    (Slip.BEYOND_CAP, _about(forms.bounded(functions.capped))),
    (Slip.STRICT, _about(forms.recursion)),
    (Slip.DIVERGENCE_FORGOTTEN, _about(forms.recursion)),
    (Slip.DIVERGENCE_FORGOTTEN, _about(forms.generalised(forms.recursion))),
)


def false_typing(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """Θ ⊢ T : S"""
    return _slipping(*choose.pick(_TYPINGS), choose, calculus, options)


def false_subtyping(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """S <: S′, directly or through a third type"""
    length, depth = choose.pick(((3, 0), (3, 0), (2, 0), (2, 1), (3, 1)))
    write = functools.partial(
        subtypes.chained, theta=Context(), scope=Scope(), length=length, depth=depth
    )
    return _slipping(Slip.OUT_OF_ORDER, write, choose, calculus, options)


def _slipping(
    slip: Slip, write: Write, choose: Choose, calculus: Calculus, options: Options
) -> Conjecture:
    """Written again until there is an opportunity for the slip."""
    for _ in range(_ATTEMPTS):
        a = Author(choose, calculus, options, slip)
        a.size = 1
        claim = claimed(a, write(a))
        if a.slipped:
            break
    return Conjecture(claim, (quantum.state(choose),))
