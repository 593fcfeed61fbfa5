"""The generators of confusable things make programs, whose twins really differ."""

import pytest

from generators.calls import confusable_calls
from generators.choices import Choose
from generators.laws.circuits import circuit
from generators.laws.clashes import clashing_program
from generators.laws.recursions import recursive_continuation
from generators.options import Options
from generators.peepholes import rebuilt_data
from generators.source.generator import Generator
from generators.twins import twins
from theorems.reference import REFERENCE


@pytest.mark.parametrize(
    "generate", [confusable_calls, recursive_continuation, clashing_program, circuit, rebuilt_data]
)
def test_programs_are_well_typed(generate):
    for seed in range(300):
        generate(Choose.seeded(seed), REFERENCE, Options()).check(REFERENCE)


def test_twins_differ():
    for seed in range(300):
        g = Generator(Choose.seeded(seed), REFERENCE, Options())
        _, values = twins(g, seed / 300)
        assert values[0] not in values[1:]
