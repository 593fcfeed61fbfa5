"""The ways in which a plugin is found, all that it can add, and how a faulty one is reported."""

import importlib
import os
import sys

import pytest

from qetcheck.extend import check_plugin
from semantics.core.errors import InputError
from semantics.notation.modules import parse
from semantics.notation.printing import show_term
from theorems.framework.search import first_failure
from theorems.framework.setup import Setup


def calculus_with(folder, text):
    (folder / "plugin.py").write_text(text, encoding="utf-8")
    return Setup([folder / "plugin.py"]).calculus()


def edited(folder, example, *changes):
    text = (folder / f"{example}.py").read_text(encoding="utf-8")
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("@TYPING.rule(Reset)\n", "", "Reset has no typing rule: add @TYPING.rule(Reset)"),
        ("@CONTEXTS.rule(Reset)\n", "", "Reset has no evaluation positions"),
        ("@REDUCTION.rule(Reset)\n", "", "Reset has no reduction rule"),
        ("@TRANSFORMER.rule(Reset)\n", "", "Reset has no transformer clause"),
        ("SYNTAX = notation", "# notation", "Reset has no concrete syntax"),
        ("@node\n", "", "Reset needs the decorator @node"),
        ("reset {arg}", "reset {body}", "has {body}: no such field"),
        ("reset {arg}", "reset", "must have {arg} exactly once"),
        ("reset {arg}", "meas {arg}", "clashes with other syntax"),
        ("def reduction(r, t)", "def reduction(t)", "reduction.Reset must be a function of (r, t)"),
        ("TYPING.rule(Reset)", 'TYPING.rule("Reset")', "must be given a class"),
        ('X = FIXED["X"]', "raise SystemExit(0)", "SystemExit"),
    ],
)
def test_a_fault_is_named_at_load_time(folder, old, new, message):
    with pytest.raises(InputError) as caught:
        calculus_with(folder, edited(folder, "reset", old, new))
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("P = production(6, of=Q)(lambda g, scope, ty, size: g.trem())", "fails when tried out"),
        ('W = FIXED["W"]', "cannot be loaded: KeyError"),
        ("def positions(t)", "is not valid Python"),
    ],
)
def test_an_exception_is_shown_at_its_line(folder, line, message):
    text = edited(folder, "reset") + "from qetcheck.extend import production\n" + line + "\n"
    with pytest.raises(InputError, match=message) as caught:
        calculus_with(folder, text)
    assert (caught.value.place.line, caught.value.place.text) == (text.count("\n"), line)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("(Rewards())", "(Rewards)", "must be an instance of CostStructure, not the class Rewards"),
        ("def constant(", "def konstant(", "constant"),
        ("STRUCTURE = ", "# ", "declares no rule"),
    ],
)
def test_a_faulty_cost_structure(folder, old, new, message):
    with pytest.raises(InputError, match=message):
        calculus_with(folder, edited(folder, "rewards", old, new))


@pytest.mark.parametrize(
    ("name", "message"),
    [("absent.py", "no such file"), ("absent", "neither a file nor a module"), (".", "directory")],
)
def test_a_plugin_that_is_not_there(folder, name, message):
    with pytest.raises(InputError, match=message):
        Setup([name]).calculus()


def test_pairs_may_be_written_in_round_brackets(folder):
    text = edited(
        folder, "pairs", "<{left}, {right}>", "({left}, {right})", "<{x}, {y}>", "({x}, {y})"
    )
    calculus = calculus_with(folder, text)
    program = "let (a, b) = (0, qcons(|0>, qnil)) in b"
    assert show_term(parse(f"main = {program}", calculus).program().term, calculus) == program
    with pytest.raises(InputError, match=r"expected type Nat & \(Nat -o Nat\), but"):
        parse("def p : Nat & (Nat -o Nat) = 0", calculus)


EVERYTHING = """
from qetcheck.extend import *

GATE = GATES.rule("SX")(Gate.of([[0.5 + 0.5j, 0.5 - 0.5j], [0.5 - 0.5j, 0.5 + 0.5j]]))
ROTATION = GATES.rule("Phase")(lambda angle: Gate.of([[1, 0], [0, 1j**angle]]))
UNIT = DATA.rule("Unit")(DataType.of(Basic("Unit"), {"unit": []}))

@node
class Pay(cs.Term):
    rest: cs.Term

SYNTAX = notation(Pay, "pay {rest}")

@CS_TYPING.rule(Pay)
def typing(tc, theta, t, ty):
    tc.expect(t, cs.K, ty)
    tc.check(theta, t.rest, cs.K)

@DENOTATION.rule(Pay)
def denotation(d, t, rho):
    return d.add(1.0, d.denote(t.rest, rho))

@TRANSFORMER.rule(source.Tick)
def tick(qet, t, k):
    return Pay(qet.term(t.body, k))

@mutant
@DENOTATION.rule(Pay)
def unpaid(d, t, rho):
    "Paying is free."
    return d.denote(t.rest, rho)

@theorem("always-free", PROGRAMS, closed_program)
def always_free(calculus, program):
    "No program costs anything in its first step."
    reducer = Reducer(calculus)
    cost = sum(step.cost for step in reducer.steps(reducer.split(program.term)))
    return disagree("stepped", "it costs", ("cost", cost)) if cost else agree("stepped")
"""


def test_gates_data_cs_constructs_replaced_rules_mutants_and_properties(qetcheck, folder):
    (folder / "everything.py").write_text(EVERYTHING)
    program = "main = case meas (SX (SX (Phase(1) |0>))) of { inj1(_) -> tick unit | _ -> unit }"
    (folder / "p.qet").write_text(program)
    _, translation = qetcheck("transform", "p.qet", "--simplify", "--plugin", "everything")
    assert translation["term"].endswith("pay 0.0") and "SX (SX" in translation["term"]
    theorem = ("theorem-4.2",)
    assert first_failure(Setup(["everything"]), 0, programs=60, properties=theorem) == 60
    assert first_failure(Setup(["everything"], "unpaid"), 0, programs=60, properties=theorem) != 60
    failure = first_failure(Setup(["everything"]), 0, programs=500, properties=("always-free",))
    assert failure.verdict.kind == "it costs"


def test_a_module_that_its_author_imported_keeps_its_classes(folder, monkeypatch):
    (folder / "reset.py").rename(folder / "my_reset.py")
    monkeypatch.syspath_prepend(folder)
    module = importlib.import_module("my_reset")
    try:
        term = parse("main = reset |1>", Setup([module]).calculus()).program().term
        assert type(term) is module.Reset
    finally:
        del sys.modules["my_reset"]


def test_an_entry_point(qetcheck, folder, monkeypatch):
    record = folder / "site" / "costly-1.0.dist-info"
    record.mkdir(parents=True)
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: costly\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text("[qetcheck.plugins]\ncostly = costly\n")
    (folder / "tick_cost.py").rename(folder / "site" / "costly.py")
    (folder / "p.qet").write_text("main = tick[5/2] 0")
    monkeypatch.setenv("PYTHONPATH", str(folder / "site"), prepend=os.pathsep)
    status, report = qetcheck("run", "p.qet")
    assert (status, report["denotational"]["cost"]["upper"]) == (0, 2.5)


def test_a_users_own_pytest_suite(folder):
    (folder / "wrong.py").write_text(edited(folder, "tick_cost", "Real(t.c)", "Real(1.0)"), "utf-8")
    check_plugin(folder / "tick_cost.py", examples=30)
    with pytest.raises(pytest.fail.Exception, match=r"tick\["):
        check_plugin("wrong.py")
