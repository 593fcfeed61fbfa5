"""No subject, however it behaves, gives anything but a reply or a fault."""

import contextlib
import json
import math
import shlex
import sys
import time

import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.internal.conjecture import providers

from oracles.subjects import protocol
from oracles.subjects.comparison import compare
from oracles.subjects.expectation import Expectation
from oracles.subjects.protocol import Answer, Nonsense, Skip
from oracles.subjects.subject import BABBLES, CRASHES, HANGS, Fault, Subject
from semantics.core.errors import InputError
from semantics.notation.modules import parse
from semantics.quantum.states import State
from semantics.source.syntax import Ket
from theorems.reference import REFERENCE

GOOD = '{"cost": 0, "outcomes": []}'


def test_terms_have_the_documented_form():
    text = r"main = case meas ((\x. X@1 x) (|0> * tick |1>)) of { inj0(q) -> 0 | y -> 0 }"
    term = protocol.encode(parse(text, REFERENCE, "t").program().term)
    o, i, zero = [0, 0], [1, 0], ["con", "0", []]
    x = [[o, i, o, o], [i, o, o, o], [o, o, o, i], [o, o, i, o]]
    operand = ["tensor", ["ket", [i, o]], ["tick", ["ket", [o, i]]]]
    scrutinee = ["meas", ["app", ["lam", "x", ["gate", x, ["var", "x"]]], operand]]
    assert term == ["case", scrutinee, "inj0", ["q"], zero, "y", zero]


@pytest.mark.parametrize("cost", ['"inf"', "Infinity", "1e999"])
def test_infinity_in_any_spelling(cost):
    assert protocol.reply(b'{"cost": %b, "outcomes": []}\r\n' % cost.encode()).cost == math.inf


def with_value(value, probability="1"):
    return f'{{"cost": 0, "outcomes": [{{"probability": {probability}, "value": {value}}}]}}'


@pytest.mark.parametrize(
    "line",
    [
        "hello",
        "[]",
        "{}",
        GOOD + GOOD,
        '{"cost": NaN, "outcomes": []}',
        '{"cost": -1, "outcomes": []}',
        '{"cost": true, "outcomes": []}',
        '{"cost": 1%s, "outcomes": []}' % ("0" * 400),
        '{"cost": 1%s, "outcomes": []}' % ("0" * 5000),
        '{"cost": 0, "outcomes": {}}',
        '{"cost": 0, "outcomes": [1]}',
        with_value('["con", "0", []]', "NaN"),
        with_value('["con", "0", []]', "-0.5"),
        with_value('["lam", "x", ["var", "x"]]'),
        with_value('["ket", []]'),
        with_value('["ket", [[1, 0], [0, 0], [0, 0]]]'),
        with_value('["ket", [[NaN, 0], [0, 0]]]'),
        with_value('["ket", [[1e308, 0], [0, 0]]]'),
        with_value('["ket", [1, 0]]'),
        pytest.param("[" * 200_000, id="deep"),
    ],
    ids=lambda line: line[-60:],
)
def test_nonsense(line):
    with pytest.raises(Nonsense):
        protocol.reply(line.encode())


junk = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(st.characters()),
    lambda inner: st.lists(inner, max_size=3),
    max_leaves=4,
)
numbers = st.floats(0, 1) | st.floats(0, 1e9) | junk
values = st.recursive(
    st.tuples(st.just("ket"), st.lists(st.tuples(numbers, numbers), min_size=2, max_size=2)) | junk,
    lambda inner: st.tuples(st.just("con"), st.just("s") | st.text(), st.lists(inner, max_size=2)),
    max_leaves=4,
)
outcomes = st.lists(st.fixed_dictionaries({"probability": numbers, "value": values}), max_size=2)
replies = st.fixed_dictionaries({"cost": st.just(0) | numbers, "outcomes": outcomes})


@pytest.fixture(scope="module")
def no_imported_literals():
    """Hypothesis also draws the literals of whatever modules the tests before have imported."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(providers, "_get_local_constants", providers.Constants)
        providers.CONSTANTS_CACHE.cache.clear()
        yield
    providers.CONSTANTS_CACHE.cache.clear()


@pytest.mark.usefixtures("no_imported_literals")
@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    st.binary() | (replies | st.fixed_dictionaries({"skip": junk})).map(json.dumps).map(str.encode)
)
def test_any_line_is_judged_or_refused(line):
    with contextlib.suppress(Nonsense):
        reply = protocol.reply(line)
        if isinstance(reply, Skip):
            assert reply.why.isprintable()
        else:
            verdict = compare(Expectation(0, 0, [(1, Ket(State.named("+")))]), reply)
            assert all(value.isprintable() for _, value in verdict.sides)


def subject(code, seconds=60):
    command = shlex.join([sys.executable, "-Suc", f"import os, sys, time\n{code}"])
    return contextlib.closing(Subject(command, seconds))


@pytest.mark.parametrize(
    ("code", "kind", "evidence"),
    [
        ("input(); 1 / 0", CRASHES, "ZeroDivisionError"),
        ("os.kill(os.getpid(), 9)", CRASHES, "signal 9"),
        ("print('{\"cost\"', end='')", CRASHES, "status 0"),
        ("os.close(1); time.sleep(99)", CRASHES, "closed its output"),
        ("print('Welcome!'); time.sleep(99)", BABBLES, "Welcome!"),
        ("os.write(1, b'\\xff\\x1b\\n'); time.sleep(99)", BABBLES, "not JSON"),
        ("while True: print('x' * 2**20, end='')", BABBLES, "longer than 64 MB"),
        ("time.sleep(99)", HANGS, "--timeout"),
        ("while True: print(); print('busy', file=sys.stderr)", HANGS, "--timeout"),
    ],
)
def test_faults(code, kind, evidence):
    with subject(code, 0.5 if kind == HANGS else 60) as s, pytest.raises(Fault) as fault:
        s.ask(b"x" * 2**20 + b"\n")
    assert fault.value.kind == kind
    assert evidence in str(fault.value.evidence)


def test_a_slow_start_is_not_taken_for_another_hang():
    code = f"""
time.sleep(1.2)
for line in sys.stdin:
    print({GOOD!r})
"""
    with subject(code, 15) as s:  # a quarter of it, twice, is less than the start takes
        s.hurry()
        s.ask(b"{}\n")
        s.close()
        s.hurry()
        assert s.ask(b"{}\n") == Answer(0, [])


def test_chatter_blank_lines_and_pieces_are_no_fault():
    code = f"""
for line in sys.stdin:
    print("noise" * 100_000, file=sys.stderr)
    print("\\n{{", end=""); time.sleep(0.02); print({GOOD[1:]!r})
"""
    with subject(code) as s:
        assert [s.ask(b"{}\n") for _ in range(3)] == [Answer(0, [])] * 3


def test_a_second_line_is_not_taken_for_the_next_reply():
    code = f"for line in sys.stdin: print({GOOD!r}); time.sleep(0.05); print({GOOD!r})"
    with subject(code) as s, pytest.raises(Fault, match=BABBLES):
        for _ in range(50):
            s.ask(b"{}\n")
            time.sleep(0.2)


def test_a_subject_is_restarted_and_its_children_end_with_it():
    code = """
if not (child := os.fork()): time.sleep(99)
for line in sys.stdin: print('{"skip": "%d"}' % child if line == "ok\\n" else "?")
"""
    with subject(code) as s:
        child = psutil.Process(int(s.ask(b"ok\n").why))
        with pytest.raises(Fault):
            s.ask(b"bad\n")
        assert int(s.ask(b"ok\n").why) != child.pid
    with contextlib.suppress(psutil.NoSuchProcess):
        deadline = time.monotonic() + 30
        while child.status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline


def test_a_file_that_cannot_be_run_is_bad_input(tmp_path):
    path = tmp_path / "subject"
    path.write_text("no interpreter is named")
    with pytest.raises(InputError, match="not an executable file"):
        Subject(str(path))
    path.chmod(0o755)
    with pytest.raises(InputError, match="cannot be started"):
        Subject(str(path)).ask(b"{}\n")
