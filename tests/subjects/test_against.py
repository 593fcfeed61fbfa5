"""The example subject passes in every correct variation, and fails with any bug planted in it."""

import shlex
import sys
from pathlib import Path

import pytest

from generators.choices import Choose
from generators.options import Options
from qetcheck.campaigns import fuzz
from semantics.core.budget import deep
from semantics.notation.modules import parse
from theorems.reference import REFERENCE
from theorems.subjects import against

EXAMPLE = Path(__file__).parents[2] / "examples" / "subject.py"

CORRECT = {
    "prunes early": {"PRUNED = 1e-12": "PRUNED = 1e-9"},
    "has phases of its own": {"[[a.real, a.imag] for": "[[-a.imag, a.real] for"},
    "rounds what it prints": {
        "json.dumps(reply)": "json.dumps(json.loads(json.dumps(reply), parse_float=short))",
        "def run(": "def short(text):\n    return float(f'{float(text):.10g}')\n\ndef run(",
    },
}

BUGS = {
    "function first": {'"app": [2, 1]': '"app": [1, 2]'},
    "tensor from the left": {'"tensor": [2, 1]': '"tensor": [1, 2]'},
    "fields from the left": {"reversed(range(len(t[2])))": "range(len(t[2]))"},
    "tick after its body": {'"tick": []': '"tick": [1]'},
    "lambda does not shadow": {"under([x], body)": "under([], body)"},
    "pattern does not shadow": {"under(xs, match)": "under([], match)"},
    "default does not shadow": {"under([y], default)": "under([], default)"},
    "letrec does not shadow": {"under([f, x], body)": "under([x], body)"},
    "function hides its parameter": {"{f: fn, x: v}": "{x: v, f: fn}"},
    "divergence is free": {"math.inf if ticks > earlier[key] else 0": "0"},
    "divergence is costly": {"math.inf if ticks > earlier[key] else 0": "math.inf"},
    "drops rare branches": {"PRUNED = 1e-12": "PRUNED = 1e-7"},
    "conjugates gates": {"entry * psi": "entry.conjugate() * psi"},
    "collapse loses phases": {"ket(a / math.sqrt(p)": "ket(abs(a) / math.sqrt(p)"},
    "gate on the last qubits": {"psi[j * rest + k]": "psi[k * len(u) + j]"},
    "wide gate crashes": {"if len(u) > len(psi):": "if False:"},
    "tensor swapped": {
        "numbers(left) for b in numbers(right)": "numbers(right) for b in numbers(left)"
    },
}


@pytest.fixture
def variant(tmp_path):
    def write(changes):
        text = EXAMPLE.read_text()
        for old, new in changes.items():
            assert text.count(old) == 1
            text = text.replace(old, new)
        path = tmp_path / "my subject.py"
        path.write_text(text)
        return shlex.join([sys.executable, "-S", str(path)])

    return write


@deep
def verdicts(command, most, seed=0, seconds=60):
    """Up to the first failure."""
    found = []
    with against(command, seconds) as prop:
        while len(found) < most and not (found and found[-1].failed):
            case = prop.generate(Choose.seeded(f"{seed} {len(found)}"), REFERENCE, Options())
            found.append(prop.check(REFERENCE, case))
    return found


@pytest.mark.parametrize("name", CORRECT)
def test_no_false_alarm(name, variant):
    found = verdicts(variant(CORRECT[name]), 60, seed=name)
    assert not found[-1].failed, found[-1]
    assert sum(verdict.decided for verdict in found) > 50


@pytest.mark.parametrize("name", BUGS)
def test_a_planted_bug_is_found(name, variant):
    # Some of the bugs make the subject hang, so do not wait a whole minute.
    # The subject's fuel is most of the time taken, and with less it can only skip more.
    command = variant(BUGS[name] | {"MOST_STEPS = 5_000": "MOST_STEPS = 400"})
    assert verdicts(command, 3000, seconds=10)[-1].failed


RARE = "case meas ket({}|0> + {}|1>) of {{ inj0(q) -> 0 | inj1(q) -> (letrec f x = tick f x) 0 }}"


@pytest.mark.parametrize(
    ("term", "reply", "status"),
    [
        ("(letrec f x = tick f x) 0", '"inf", []', "agree"),
        ("(letrec f x = tick f x) 0", "1000, []", "disagree"),
        ("(letrec f x = f x) 0", "0, []", "agree"),
        (RARE.format("sqrt(1 - 1e-18)", 1e-9), "0, [1]", "agree"),
        (RARE.format("sqrt(1 - 1e-18)", 1e-9), '"inf", [1]', "undecided"),
        (RARE.format("sqrt(1 - 1e-4)", 1e-2), "0, [0.9999]", "disagree"),
        ("tick 0", "1, [0.25, 0.75]", "agree"),
        ("tick 0", "1, [1, 1e-7]", "disagree"),
        ("tick 0", "1.000001, [1]", "disagree"),
        ("(letrec f x = f s(x)) 0", "0, []", "undecided"),
    ],
)
def test_tolerances(term, reply, status):
    """`reply` is a cost, and the probabilities with which the subject gives 0."""
    code = f"""
import json
cost, ps = {reply}
outcomes = [{{"probability": p, "value": ["con", "0", []]}} for p in ps]
input(); print(json.dumps({{"cost": cost, "outcomes": outcomes}}))
"""
    program = parse(f"main : Nat = {term}", REFERENCE, "t").program()
    with against(shlex.join([sys.executable, "-Sc", code]), 60) as prop:
        assert deep(prop.check)(REFERENCE, program).status == status


@pytest.mark.parametrize(
    ("unlikely", "status"), [("0", "disagree"), ("(letrec f x = f s(x)) 0", "undecided")]
)
def test_a_hang_is_a_failure_unless_an_unlikely_path_explains_it(unlikely, status):
    term = f"case meas ket(|0> + 1e-7|1>) of {{ inj0(q) -> 0 | inj1(q) -> {unlikely} }}"
    program = parse(f"main : Nat = {term}", REFERENCE, "t").program()
    with against("sleep 99", 0.1) as prop:
        assert deep(prop.check)(REFERENCE, program).status == status


def test_a_term_that_doubles_is_not_sent():
    loop = r"letrec f q g = case meas H q of { inj0(r) -> f r (\n. g (g n)) | inj1(r) -> 0 }"
    program = parse(rf"main : Nat = ({loop}) |0> (\n. s(n))", REFERENCE, "t").program()
    with against("false") as prop:
        assert deep(prop.check)(REFERENCE, program).method == "not sent: the term grows too large"


def test_a_campaign_shrinks_through_the_subject(variant, tmp_path):
    command = variant({"return 1, [(1, body)]": "return 2, [(1, body)]"})
    result = fuzz(against=command, fail_fast=True, seed=1, jobs=1, out=tmp_path / "c")
    [failure] = result.counterexamples
    assert (failure.property, failure.size) == ("subject", 2)
    assert "the costs differ" in failure.report


def test_a_subject_that_skips_everything_does_not_pass(variant, tmp_path):
    command = variant({"MOST_STEPS = 5_000": "MOST_STEPS = 0"})
    result = fuzz(against=command, programs=20, seed=1, jobs=1, out=tmp_path / "c")
    assert (result.verdict, result.programs, result.decided) == ("undecided", 20, 0)
