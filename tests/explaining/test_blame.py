"""The explanation names the planted rule, and says what a person needs to see."""

import json
from pathlib import Path

import pytest

import qetcheck
import theorems.mutants
from theorems.framework.mutation import MUTANTS
from theorems.reference import REFERENCE

WITNESSES = Path(theorems.mutants.__file__).with_name("witnesses")
EXTENSIONS = Path(__file__).parents[2] / "examples" / "extensions"
FAMILIES = ("reduction", "contexts", "substitution", "transformer", "denotation", "fixpoints")


def test_the_planted_rule_is_among_three_for_nearly_every_witness():
    planted = {m.name: m.rule.name for m in REFERENCE[MUTANTS].values()}
    planted = {name: rule for name, rule in planted.items() if rule.startswith(FAMILIES)}
    named = {name: qetcheck.explain(WITNESSES / f"{name}.qet").rules for name in planted}
    assert all(1 <= len(rules) <= 3 for rules in named.values())
    missed = [name for name, rule in planted.items() if rule not in named[name]]
    assert len(missed) <= 0.05 * len(planted), missed


def test_it_finds_a_late_step_and_shows_only_what_differs():
    found = qetcheck.explain("main = let x = tick (H |0>) in meas x", mutant="m0-both")
    assert found.explanation.finding.startswith("Step 4 ")
    assert dict(found.explanation.details)["redex"] == "meas |+>"
    assert dict(found.explanation.sides) == {
        "operational": "inj1(|1>) with probability 0.5",
        "denotational": "inj1(|0>) with probability 0.5",
    }
    rule = found.explanation.rules[0]
    source = (Path(theorems.__file__).parents[1] / rule.file).read_text(encoding="utf-8")
    assert source.splitlines()[rule.line - 1] == "@REDUCTION.rule(Meas)"
    assert rule.statement.startswith("meas |ψ⟩ →⁰")


def test_close_numbers_get_the_digits_that_tell_them_apart():
    source = "main = meas ket(sqrt(0.5000001)|0> + sqrt(0.4999999)|1>)"
    sides = dict(qetcheck.explain(source, mutant="fair-coin-snapped").explanation.sides)
    assert "probability 0.5000001" in sides["denotational"]


def test_the_continuation_is_shown_just_when_it_contributes():
    quiet = qetcheck.explain("main = tick 0\ncontinuation = \\x. 0.25", mutant="drop-tick")
    assert quiet.explanation.sides == (("operational", "cost 1"), ("denotational", "cost 0"))
    source = (
        "given !x : Nat = 0\nmain = case 2 of { s(x) -> 0 | y -> 0 }\n"
        "continuation = \\z. case x of { 0 -> 0.25 | y -> 0.5 }"
    )
    sides = dict(qetcheck.explain(source, mutant="pattern-captures-continuation").explanation.sides)
    assert (sides["operational"], sides["denotational"]) == ("0.25", "0.5")
    assert "0 -> 1/4" in sides["continuation"].replace("0.25", "1/4")


def test_a_fault_in_a_limit_is_called_one_and_placed_in_its_context():
    found = qetcheck.explain(
        "main = (letrec f x = f x) 0 * tick |0>", mutant="tensor-reduced-left-first"
    )
    assert "the fault is in a limit" in found.explanation.finding
    assert dict(found.explanation.details)["inside"] == "□ * tick |0>"
    assert set(found.rules) == {"transformer.Tensor", "contexts.Tensor"}


def test_an_infinite_cost_does_not_hide_the_step():
    found = qetcheck.explain("main : Nat = (letrec f x = tick (f x)) 0", mutant="tick-is-free")
    assert found.rules[0] == "reduction.Tick"


def test_a_program_too_large_for_the_property_is_still_explained():
    source = f"main = tick |{'0' * 7}> * |{'0' * 7}>"
    assert qetcheck.explain(source, mutant="drop-tick").rules[1] == "transformer.Tick"


WRONG_PLUGINS = [
    # The plugin, what is changed in it, a program that shows it, and the rule that was changed.
    ("exceptions", "qet.term(t.arg, handler(qet))", "qet.term(t.arg, k)", "transformer.Raise"),
    (
        "exceptions",
        "qet.within(handler=h).term(t.body, k)",
        "qet.term(t.body, k)",
        "transformer.Try",
    ),
    (
        "exceptions",
        "r.whole(outer[r.substitute(catch.handler, {catch.x: t.arg})])",
        "r.substitute(catch.handler, {catch.x: t.arg})",
        "reduction.Raise",
    ),
    ("exceptions", "qet.within(handler=h).term(t, k)", "qet.term(t, k)", "transformer-values.Lam"),
    ("call_by_name", 'return ("fn",)', 'return ("arg", "fn")', "contexts.App"),
    (
        "call_by_name",
        'arg = qet.fresh("f"), computation(qet, t.arg)',
        'arg = qet.fresh("f"), computation(qet, source.Tick(t.arg))',
        "transformer.App",
    ),
    (
        "demonic_choice",
        "[Step(0, [(1, t.left)]), Step(0, [(1, t.right)])]",
        "[Step(0, [(1, t.left)])]",
        "reduction.Either",
    ),
    ("demonic_choice", "Meaning(t.right, rho))", "Meaning(t.left, rho))", "denotation.Sup"),
]
PROGRAMS = {
    "exceptions": "main : Nat = (\\f. try s(f 1) catch x -> tick x) (\\n. raise n)",
    "call_by_name": "main : Nat = (\\x. case x of { 0 -> x | y -> y }) (tick 0)",
    "demonic_choice": "main : Nat = 0 || tick 0\ncontinuation = \\x. 0.0",
}


@pytest.mark.parametrize(("plugin", "right", "wrong", "rule"), WRONG_PLUGINS, ids=lambda s: s[:20])
def test_a_wrong_rule_of_a_plugin_is_named(tmp_path, plugin, right, wrong, rule):
    source = (EXTENSIONS / f"{plugin}.py").read_text(encoding="utf-8")
    assert right in source
    (tmp_path / "wrong.py").write_text(source.replace(right, wrong), encoding="utf-8")
    assert rule in qetcheck.explain(PROGRAMS[plugin], plugins=[tmp_path / "wrong.py"]).rules


@pytest.mark.parametrize("plugin", PROGRAMS)
def test_a_right_plugin_has_nothing_to_explain(plugin):
    found = qetcheck.explain(PROGRAMS[plugin], plugins=[EXTENSIONS / f"{plugin}.py"])
    assert (found.verdict, found.rules) == ("agree", [])


def test_the_command_exits_as_replay_does(command):
    failing = command("explain", WITNESSES / "drop-tick.qet", "--json")
    assert (failing.returncode, json.loads(failing.stdout)["rules"][1]) == (1, "transformer.Tick")
    holding = command("explain", WITNESSES / "drop-tick.qet", "--mutant", "none", "--json")
    assert (holding.returncode, json.loads(holding.stdout)["rules"]) == (0, [])
    assert command("explain", "absent.qet").returncode == 2


def test_no_rule_is_blamed_for_what_demonic_choice_changes():
    source = "main = tick false || true\ncontinuation = \\x. case x of { true -> 1.0 | y -> 0.0 }"
    found = qetcheck.explain(source, plugins=[EXTENSIONS / "demonic_choice.py"])
    assert (found.verdict, found.rules) == ("disagree", [])
    assert "no one scheduler" in found.explanation.finding


@pytest.mark.parametrize(
    ("mutant", "rule"),
    [
        ("arrow-subtyping-covariant", "subtyping.ar"),
        ("upper-bound-contains-bottom", "admissibility.Refined"),
    ],
)
def test_the_false_step_of_a_derivation_is_named(mutant, rule):
    found = qetcheck.explain(WITNESSES / f"{mutant}.qet")
    assert found.rules[0] == rule
    assert {"conclusion", "false at"} <= dict(found.explanation.details).keys()


def test_a_failure_past_the_first_approximants_is_found():
    found = qetcheck.explain(
        EXTENSIONS.parent / "gallery" / "random_walk.qet", mutant="swap-weights"
    )
    assert "transformer.Meas" in found.rules and "at approximant" in dict(found.explanation.sides)


ONE_RULE = """
from qetcheck.extend import *
from semantics import transformer

@{family}.rule({key})
def wrong(d, t, k):
    return {body}
"""


@pytest.mark.parametrize(
    ("family", "key", "body", "program", "rule"),
    [
        ("DENOTATION", "cs.Collapse", "d.denote(t.arg, k)", "meas |+>", "denotation.Collapse"),
        (
            "TRANSFORMER",
            "source.Tick",
            "d.term(t.body, k) if t.body.fv else transformer.tick.body(d, t, k)",
            "let x = 0 in tick x",
            "transformer.Tick",
        ),
        (
            "TRANSFORMER",
            "source.Value",
            "cs.Add(cs.Real(float(type(t) is source.Lam)), transformer.value.body(d, t, k))",
            "let x = 0 in x",
            "transformer.Value",
        ),
    ],
)
def test_a_rule_beside_the_redex_is_named(tmp_path, family, key, body, program, rule):
    plugin = tmp_path / "wrong.py"
    plugin.write_text(ONE_RULE.format(family=family, key=key, body=body), encoding="utf-8")
    assert rule in qetcheck.explain(f"main = {program}", plugins=[plugin]).rules


def test_a_walk_that_runs_out_of_time_says_so_and_still_has_suspects(command):
    file = EXTENSIONS.parent / "cointoss.qet"
    done = command("explain", file, "--mutant", "m0-both", "--time", 0, "--json")
    report = json.loads(done.stdout)
    assert (done.returncode, len(report["rules"])) == (1, 3)
    assert "Shrink the case first" in report["explanation"]["finding"]
