"""Θ ⊢ T : S"""

from collections.abc import Callable

from generators import quantum
from generators.choices import Choose
from generators.options import Options
from generators.refinement import forms
from generators.refinement.cases import Conjecture
from generators.refinement.reasoning.author import Author, written
from generators.refinement.reasoning.contexts import ON_NATURALS, ON_STATES, context, some_sorts
from generators.refinement.reasoning.names import crowded
from semantics.core.calculus import Calculus
from semantics.core.types import BOOL, NAT, OUT, Q, Type
from semantics.cs import syntax as cs
from semantics.refinement.claims import Claim
from semantics.refinement.logic.syntax import (
    Binding,
    Context,
)
from semantics.refinement.rules.judgments import Typing


def conjectures(
    write: Callable[[Author], Typing],
) -> Callable[[Choose, Calculus, Options], Conjecture]:
    """The generator of what an author writes in this way."""

    def generate(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
        claim = written(lambda a: claimed(a, write(a)), choose, calculus, options)
        return Conjecture(claim, (quantum.state(choose),))

    return generate


def claimed(a: Author, goal: Typing) -> Claim:
    return Claim(crowded(a, _pruned(goal)), a.structure)


def _pruned(goal: Typing) -> Typing:
    """Without the entries of Θ that nothing mentions, which would only multiply the valuations."""
    used = goal.term.fv | goal.type.fv
    used = used.union(*[s.fv for s in goal.theta.types.values()])
    kept = [
        entry
        for entry in goal.theta.entries
        if (entry.name in used if isinstance(entry, Binding) else entry.fv <= used)
    ]
    return Typing(Context(tuple(kept)), goal.term, goal.type)


@conjectures
def typing(a: Author) -> Typing:
    subject, sorts = a.choose.weighted(_FORMS)
    theta, scope = context(a, [*some_sorts(a, int(a.choose.chance(0.2))), *sorts])
    return Typing(theta, *subject(a, scope))


_FORMS: list[tuple[float, tuple[forms.Subject, list[Type]]]] = [
    (5.5, (forms.number, [Q])),
    (2, (forms.number, [NAT])),
    (2, (forms.number, [BOOL])),
    (0.8, (forms.number, [OUT])),
    (1, (forms.number, [cs.K])),
    (1, (forms.number, [Q, ON_STATES])),
    (2.2, (forms.call, [Q, ON_STATES])),
    (1.5, (forms.call, [NAT, ON_NATURALS])),
    (0.5, (forms.function, [ON_STATES])),
    (0.5, (forms.function, [ON_NATURALS])),
    (1.5, (forms.abstraction, [Q])),
    (2, (forms.abstraction, [NAT])),
    (2.5, (forms.recursion, [])),
    (2, (forms.generalised(forms.recursion), [])),
    (1, (forms.generalised(forms.variable), [cs.K])),
    (0.5, (forms.polymorphic, [Q])),
    (0.7, (forms.instance, [])),
    (1.2, (forms.known_value, [Q])),
    (0.4, (forms.known_value, [NAT])),
]
"""What a judgment is about, and the sorts of the variables that Θ has for it."""
