import functools

import pytest

from generators.choices import Choose
from generators.options import Options
from semantics.core.budget import deep
from semantics.core.calculus import Traced
from theorems.framework.properties import PROPERTIES
from theorems.reference import REFERENCE


@functools.cache
@deep
def _run(name, count):
    prop, traced, rows = REFERENCE[PROPERTIES][name], Traced(REFERENCE), []
    for seed in range(count):
        case = prop.generate(Choose.seeded(seed), REFERENCE, Options())
        rows.append((case, prop.check(traced, case), traced.used()))
    return rows


@pytest.fixture(scope="session")
def run():
    """(case, verdict, rules used) for the first cases of a property."""
    return lambda name: _run(name, 250 if name == "refinement-soundness" else 40)
