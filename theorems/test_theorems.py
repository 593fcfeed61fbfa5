"""The theorem suite: `pytest -n auto --pyargs theorems`.

QETCHECK_SEED and QETCHECK_EXAMPLES set the seed and the cases for each turn of a property.
QETCHECK_PLUGINS (separated as in PATH) and QETCHECK_MUTANT choose the calculus.
"""

import os

import pytest

from theorems.framework.properties import PROPERTIES
from theorems.framework.setup import Setup
from theorems.framework.suite import check_property

_MOST_TURNS = 8

SETUP = Setup(
    tuple(filter(None, os.environ.get("QETCHECK_PLUGINS", "").split(os.pathsep))),
    os.environ.get("QETCHECK_MUTANT") or None,
)
TABLE = SETUP.calculus()[PROPERTIES]


@pytest.mark.parametrize("name", TABLE)
def test_property(name: str) -> None:
    examples = int(os.environ.get("QETCHECK_EXAMPLES", "100")) * min(TABLE[name].share, _MOST_TURNS)
    check_property(name, SETUP, examples, int(os.environ.get("QETCHECK_SEED", "0")))
