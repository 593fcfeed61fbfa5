"""Each claim in claims/ ends with the verdict that it must get."""

import functools
import re
from pathlib import Path

import attrs
import pytest

from qetcheck.verifying import verify
from semantics.notation.modules import parse
from semantics.paper import PAPER

FILES = sorted((Path(__file__).parent / "claims").glob("*.qet"))
CLAIMS = [
    (path, number, verdict[1])
    for path in FILES
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1)
    if (verdict := re.match(r"claim .*# (proved|refuted|unknown)$", line))
]


@functools.cache
def module_of(path):
    return parse(path.read_text(encoding="utf-8"), PAPER, path.name)


@pytest.mark.parametrize(
    ("path", "line", "verdict"), CLAIMS, ids=[f"{path.stem}:{line}" for path, line, _ in CLAIMS]
)
def test_verdict(path, line, verdict):
    module = module_of(path)
    claims = tuple(claim for claim in module.claims if claim.place.line == line)
    (outcome,) = verify(PAPER, attrs.evolve(module, claims=claims))
    assert outcome.verdict == verdict, outcome.reason
    if verdict == "refuted" and outcome.counterexample.bound is not None:
        assert outcome.counterexample.value > outcome.counterexample.bound
    if verdict == "unknown":
        assert outcome.reason
        assert outcome.obligation
        assert outcome.hint


def test_every_claim_has_a_verdict_to_meet():
    assert len(CLAIMS) == sum(len(module_of(path).claims) for path in FILES)
