"""The theorem suite: `pytest -n auto --pyargs theorems`.

QETCHECK_SEED and QETCHECK_EXAMPLES set the seed and the cases for each unit of a property's weight.
QETCHECK_PLUGINS (separated as in PATH) and QETCHECK_MUTANT choose the calculus.
"""

import os

import pytest

from theorems.framework.properties import PROPERTIES
from theorems.framework.schedule import changed
from theorems.framework.setup import Setup
from theorems.framework.suite import check_property

_MOST_WEIGHT = 8

SETUP = Setup(
    tuple(filter(None, os.environ.get("QETCHECK_PLUGINS", "").split(os.pathsep))),
    os.environ.get("QETCHECK_MUTANT") or None,
)
TABLE = SETUP.calculus()[PROPERTIES]


@pytest.mark.parametrize("name", TABLE)
def test_property(name: str) -> None:
    if reason := changed(SETUP.calculus()).get(name):
        pytest.skip(f"a plugin changes it on purpose: {reason}")
    examples = int(os.environ.get("QETCHECK_EXAMPLES", "100")) * min(
        TABLE[name].weight, _MOST_WEIGHT
    )
    check_property(name, SETUP, examples, int(os.environ.get("QETCHECK_SEED", "0")))
