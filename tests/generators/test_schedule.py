from collections import Counter

import attrs
import pytest

from generators.options import Options
from theorems.framework.schedule import chosen, nth_case, turns
from theorems.reference import REFERENCE


@pytest.mark.parametrize("seed", range(5))
def test_no_kind_of_case_waits_long(seed):
    [prop, other] = chosen(REFERENCE, ["theorem-4.2", "limits"])
    kinds = attrs.evolve(prop, generate=lambda choose, *_: choose.integer(0, 19))
    round_ = turns([kinds, attrs.evolve(other, generate=lambda *_: None)])
    made = [nth_case(round_, REFERENCE, Options(), seed, n)[1] for n in range(10 * len(round_))]
    made = [kind for kind in made if kind is not None]
    assert all(len(Counter(made[i : i + 34])) == 20 for i in range(len(made) - 34))
