"""Programs whose `# expect` lines give answers that were worked out apart from this code."""

import math
import re
from pathlib import Path

import pytest

import qetcheck

HERE = Path(__file__).parent


def cases(folder):
    return pytest.mark.parametrize("path", sorted(HERE.glob(f"{folder}/*")), ids=lambda p: p.stem)


def expectations(path):
    lines = re.findall(r"(?m)^# expect (.*)", path.read_text(encoding="utf-8"))
    assert lines
    return [line.partition(" ")[::2] for line in lines]


def number(text):
    return eval(text, dict(vars(math)))


@cases("run")
def test_both_semantics_give_the_known_answer(path):
    run, expected = qetcheck.run(path), expectations(path)
    open_ended = ("open-ended", "") in expected
    assert (run.verdict, run.method) == ("agree", "approximants" if open_ended else "solved")
    for what, text in expected:
        if what == "outcome":
            value, _, p = text.rpartition(" ")
            found = {o.value: o.probability for o in run.operational.outcomes}
            assert found[value] == pytest.approx(number(p), rel=1e-9)
        for side in (run.operational, run.denotational) if what in ("cost", "termination") else ():
            bounds, truth = getattr(side, what), number(text)
            if not open_ended:
                assert bounds.lower == bounds.upper == pytest.approx(truth, rel=1e-9, abs=1e-12)
            else:
                assert bounds.lower - 1e-9 <= truth <= bounds.upper + 1e-9
                assert bounds.lower > (1000 if math.isinf(truth) else 0.99 * truth)


@cases("reject")
def test_a_bad_program_is_refused_at_its_line(path):
    [(_, line)] = expectations(path)
    with pytest.raises(qetcheck.InputError, match=rf"{path.name}:{line.split()[-1]}:\d+: \w"):
        qetcheck.run(path)
