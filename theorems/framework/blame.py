"""Which rules to suspect, by contrasting those that failing and passing cases use."""

import itertools
import math
from collections import Counter
from typing import TypeVar

from generators.choices import Choose
from generators.options import Options
from semantics.core.calculus import Calculus, Traced
from theorems.framework.properties import Property

C = TypeVar("C")

_SIZES = (2, 4, 6, 8, 10, 14, 20, 30)
_SAMPLES = 160
_NEIGHBOURS = 60


def suspects(
    prop: Property[C], calculus: Calculus, case: C, samples: int = _SAMPLES
) -> tuple[str, ...]:
    """The three rules that best explain why `case` fails.

    A suspect is a rule that `case` uses. They are ranked by the Ochiai coefficient over the
    smaller neighbours of `case` and over small random cases: high if failures use the rule and
    passes do not.
    """
    traced = Traced(calculus)
    kind = prop.check(traced, case).kind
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
        if verdict.failed and verdict.kind == kind:
            failing.update(used)
        elif verdict.decided and not verdict.failed:
            passing.update(used)

    def ochiai(rule: str) -> float:
        return failing[rule] / math.sqrt(failing[rule] + passing[rule])

    return tuple(sorted(candidates, key=lambda rule: (-ochiai(rule), rule))[:3])
