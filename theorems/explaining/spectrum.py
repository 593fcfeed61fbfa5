"""Which rules to suspect, by contrasting those that failing and passing cases use."""

import itertools
import math
from collections import Counter

from generators.choices import Choose
from generators.options import Options
from semantics.core.calculus import Calculus, Traced
from semantics.source.machine import CONTEXTS
from semantics.source.substitution import SUBSTITUTION
from theorems.framework.properties import Property

_SIZES = (2, 4, 6, 8, 10, 14, 20, 30)
_SAMPLES = 160
_NEIGHBOURS = 60
_SAME_FAMILY = 0.9
_AUXILIARY = (CONTEXTS.name, SUBSTITUTION.name)
"""These run whenever a construct is passed over, whether or not they change anything."""


def suspects[C](
    prop: Property[C], calculus: Calculus, case: C, samples: int = _SAMPLES
) -> tuple[str, ...]:
    """The three rules that best explain why `case` fails.

    A suspect is a rule that `case` uses. They are ranked by the Ochiai coefficient over the
    smaller neighbours of `case` and over small random cases: high if failures use the rule and
    passes do not.
    """
    traced = Traced(calculus)
    failure = prop.check(traced, case)
    candidates = traced.used()
    others = itertools.chain(
        itertools.islice(prop.domain.smaller(calculus, case), min(samples, _NEIGHBOURS)),
        (
            prop.generate(Choose.seeded(f"blame {i}"), calculus, Options(size=size))
            for i, size in zip(range(samples), itertools.cycle(_SIZES))
        ),
    )
    failing, passing = Counter(candidates), Counter[str]()
    for other in others:
        verdict, used = prop.check(traced, other), traced.used()
        if verdict.failed and verdict.kind == failure.kind:
            failing.update(used)
        elif verdict.decided and not verdict.failed:
            passing.update(used)

    scores = {
        rule: failing[rule] / math.sqrt(failing[rule] + passing[rule]) * _prior(rule)
        for rule in sorted(candidates.difference(failure.suspects))
    }
    chosen = list(failure.suspects[:3])
    while scores and len(chosen) < 3:
        chosen.append(max(scores, key=scores.__getitem__))
        del scores[chosen[-1]]
        # The rules for one construct are used together, so offer one from each judgment.
        for rule in scores:
            if _family(rule) == _family(chosen[-1]):
                scores[rule] *= _SAME_FAMILY
    return tuple(chosen)


def _family(rule: str) -> str:
    return rule.partition(".")[0]


def _prior(rule: str) -> float:
    return 0.85 if _family(rule) in _AUXILIARY else 1
