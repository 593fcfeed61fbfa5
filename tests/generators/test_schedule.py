import itertools
from collections import Counter

import attrs
import pytest

from generators.options import Options
from oracles.verdicts import agree
from semantics.core.calculus import Calculus
from semantics.core.errors import InputError
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import changes, theorem
from theorems.framework.schedule import (
    MOST_SMALLEST,
    case_of,
    changed,
    chosen,
    interleaved,
    nth_case,
    property_named,
)
from theorems.reference import REFERENCE


@pytest.mark.parametrize("seed", range(5))
def test_no_kind_of_case_waits_long(seed):
    [prop, other] = chosen(REFERENCE, ["theorem-4.2", "limits"])
    kinds = attrs.evolve(prop, generate=lambda choose, *_: choose.integer(0, 19))
    order = interleaved([kinds, attrs.evolve(other, generate=lambda *_: None)])
    made = [nth_case(order, REFERENCE, Options(), seed, n)[1] for n in range(10 * len(order))]
    made = [kind for kind in made if kind is not None]
    assert all(len(Counter(made[i : i + 34])) == 20 for i in range(len(made) - 34))


def declared(name, **options):
    return theorem(name, PROGRAMS, lambda choose, *_: choose.unit(), **options)(
        lambda *_: agree("")
    )


SMALL = Calculus().extended(
    declared("new", aliases=["old"], smallest=lambda _: "abc"),
    declared("endless", share=3, smallest=lambda _: itertools.count()),
)


def names(properties):
    return [prop.name for prop in properties]


def cases(prop, ks):
    return [case_of(prop, SMALL, Options(), 1, k) for k in ks]


def test_a_released_name_finds_the_property_and_is_kept():
    assert property_named(SMALL, "old").holds is property_named(SMALL, "new").holds
    assert names(chosen(SMALL, ["old"])) == ["old"]
    assert names(chosen(SMALL, skipped=["old"])) == ["endless"]
    with pytest.raises(InputError, match="unknown property 'neww'; try new"):
        chosen(SMALL, skipped=["neww"])


def test_share_is_weight():
    assert Counter(names(interleaved(chosen(SMALL)))) == {"new": 1, "endless": 3}


def test_the_smallest_cases_come_first_and_displace_no_random_one():
    r = cases(chosen(SMALL, ["new"])[0], range(5))
    expected = ["a", r[0], "b", "c", *r[1:]]
    assert cases(chosen(SMALL)[0], range(7, -1, -1)) == expected[::-1]


def test_an_endless_enumeration_gives_way():
    made = cases(chosen(SMALL)[1], range(2 * MOST_SMALLEST))
    assert [case for case in made if isinstance(case, int)] == list(range(MOST_SMALLEST))


def test_a_property_changed_on_purpose_runs_only_by_name():
    calculus = SMALL.extended(*changes("old", because="it is\n lazy"))
    assert changed(calculus) == {"new": "it is lazy"}
    assert names(chosen(calculus)) == ["endless"]
    assert names(chosen(calculus, ["new"])) == ["new"]
