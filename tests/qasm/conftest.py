import attrs
import pytest

from qetcheck.qasm import compile_qasm
from qetcheck.running import evaluate
from semantics.core.budget import deep
from semantics.notation.modules import parse
from semantics.paper import PAPER

HEADER = 'OPENQASM 3.0; include "stdgates.inc"; '


@attrs.frozen
class Answer:
    cost: float
    outcomes: dict[str, float]


def _solved(program, outcome):
    run = evaluate(PAPER, program, outcome=outcome)
    assert (run.verdict, run.method) == ("agree", "solved")
    outcomes = {o.value: o.probability for o in run.operational.outcomes}
    return Answer(run.operational.cost.lower, outcomes)


@deep
def _solve(text, cost=None, file="test.qasm", imported=True, **settings):
    compiled = compile_qasm(text if "OPENQASM" in text else HEADER + text, file, cost, **settings)
    compiled.program.check(PAPER)
    answer = _solved(compiled.program, compiled.outcome)
    if imported:
        again = _solved(parse(compiled.source(), PAPER).program(), compiled.outcome)
        assert again.cost == pytest.approx(answer.cost)
        assert again.outcomes == pytest.approx(answer.outcomes, abs=1e-12)
    return answer


@pytest.fixture(scope="session")
def solve():
    """The exact answer, on which both semantics and the imported `.qet` text must agree."""
    return _solve
