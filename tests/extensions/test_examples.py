"""Each example plugin passes the properties, and a plausibly wrong variant of it does not."""

import math

import pytest

from generators.options import Options
from oracles.meanings import soundness
from semantics.core.budget import deep
from semantics.notation.modules import parse
from semantics.notation.printing import show_term
from semantics.source.machine import Reducer
from theorems.framework.programs import PROGRAMS
from theorems.framework.schedule import case_of, chosen
from theorems.framework.search import first_failure
from theorems.framework.setup import Setup
from theorems.framework.shrinking import shrink

EXAMPLES = ["tick_cost", "biased_choice", "reset", "pairs", "lists", "rewards", "cs_mixture"]
# These replace rules of the paper, or change a property, so they do not combine with each other.
VARIANTS = ["exceptions", "demonic_choice", "call_by_name"]

# The example, its right text, the wrong text, and what the shrunk program must contain.
WRONG = {
    "cost paid last": (
        "tick_cost",
        "cs.Add(cs.Real(t.c), qet.term(t.body, k))",
        'qet.term(t.body, cs.Lam("%v", cs.Add(cs.Real(t.c), cs.App(k, cs.Var("%v")))))',
        "tick[",
    ),
    "amplitude for probability": (
        "biased_choice",
        "[sqrt(t.p), sqrt(1 - t.p)]",
        "[t.p, sqrt(1 - t.p**2)]",
        "+[",
    ),
    "reset without collapse": (
        "reset",
        "cs.Unitary(X, cs.Collapse(1, y))",
        "cs.Unitary(X, y)",
        "reset",
    ),
    "pair runs left to right": ("pairs", '("right", "left")', '("left", "right")', "<"),
    "let captures the continuation": ("pairs", "qet.once(k)", "(k, lambda body: body)", "let <"),
    "cost taken off the rewards": (
        "rewards",
        "*a[1:])",
        "*[max(0, r - cost) for r in a[1:]])",
        "structure rewards",
    ),
    "handler in force in itself": (
        "exceptions",
        "outer[r.substitute(catch.handler, {catch.x: t.arg})]",
        "outer[Try(r.substitute(catch.handler, {catch.x: t.arg}), catch.x, catch.handler)]",
        "raise",
    ),
    "raise keeps its context": ("exceptions", "r.whole(outer[", "r.whole(r.context[", "raise"),
    "function forgets its caller's handler": (
        "exceptions",
        "cs.apply(f, x, handler(qet),",
        "cs.apply(f, x, cs.ZERO,",
        "raise",
    ),
    "scheduler has one choice": ("demonic_choice", ", Step(0, [(1, t.right)])]", "]", "||"),
    "choice is a fair coin": (
        "demonic_choice",
        "d.sup(Meaning(t.left, rho), Meaning",
        "d.bary(0.5, Meaning(t.left, rho), 0.5, Meaning",
        "||",
    ),
    "argument runs first": ("call_by_name", 'return ("fn",)', 'return ("arg", "fn")', "let"),
    "pattern does not shadow a parameter": ("call_by_name", "values=[t.y]", "values=[]", "case"),
    "mixture the wrong way round": (
        "cs_mixture",
        "d.bary(t.p, Meaning(t.left, rho), 1 - t.p,",
        "d.bary(1 - t.p, Meaning(t.left, rho), t.p,",
        "maybe[",
    ),
}


def variant(folder, example, right, wrong):
    text = (folder / f"{example}.py").read_text(encoding="utf-8")
    assert text.count(right) == 1
    (folder / "wrong.py").write_text(text.replace(right, wrong), encoding="utf-8")
    return Setup([folder / "wrong.py"])


@pytest.mark.parametrize("example", EXAMPLES + VARIANTS)
def test_passes(folder, example):
    setup = Setup([folder / f"{example}.py"])
    names = tuple(p.name for p in chosen(setup.calculus(), ()) if p.domain is PROGRAMS)
    assert first_failure(setup, seed=1, programs=100, properties=names) == 100


def test_only_the_supremum_of_the_sum_survives_demonic_choice(folder):
    setup = Setup([folder / "demonic_choice.py"])
    failure = first_failure(setup, seed=0, programs=1000, properties=("theorem-4.2",))
    assert soundness(failure.case, setup.calculus()).status == "agree"


def test_cases_with_a_choice_are_mostly_decided(folder):
    calculus = Setup([folder / "demonic_choice.py"]).calculus()
    [prop] = chosen(calculus, ["corollary-4.3-value"])
    cases = [case_of(prop, calculus, Options(), 0, k) for k in range(40)]
    assert sum(prop.check(calculus, case).status == "agree" for case in cases) >= 30


@pytest.mark.parametrize(
    ("right", "wrong", "name"),
    [
        ("Unknown(), source.AFFINE)", "Unknown())", "typing-soundness"),
        ('tc.exponential(body, "in a loop")', "", "typing-soundness"),
        ("reversed(range(len(t.items)))", "range(len(t.items))", "corollary-4.3-cost"),
        ("in reversed(items)", "in items", "corollary-4.3-value"),
    ],
    ids=["an item is cloned", "the loop clones", "items run left to right", "it runs backwards"],
)
def test_a_mistake_that_needs_a_list_with_the_right_items(folder, right, wrong, name):
    setup = variant(folder, "lists", right, wrong)
    assert first_failure(setup, seed=0, programs=400, properties=(name,)).verdict.failed


def test_they_combine(folder):
    setup = Setup([folder / f"{example}.py" for example in EXAMPLES])
    assert first_failure(setup, seed=2, programs=200) == 200


@pytest.mark.parametrize("mistake", WRONG)
def test_a_wrong_variant_is_caught_and_shrinks_to_the_construct(folder, mistake):
    example, right, wrong, construct = WRONG[mistake]
    setup = variant(folder, example, right, wrong)
    name = "theorem-4.2-demonic" if example == "demonic_choice" else "theorem-4.2"
    failure = first_failure(setup, seed=0, programs=3000, properties=(name,))
    prop, calculus = failure.property, setup.calculus()
    case, _ = deep(shrink)(prop, calculus, failure.case, failure.verdict, 30)
    shown = prop.domain.show(calculus, case)
    assert construct in shown and prop.domain.size(case) <= 20
    assert prop.check(calculus, prop.domain.read(calculus, shown, "shrunk.qet")).failed


@pytest.mark.parametrize(
    ("example", "program", "cost", "outcomes"),
    [
        ("tick_cost", "tick[1/4] tick tick[2] 0", 3.25, {"0": 1}),
        ("biased_choice", "tick 1 +[1/4] 2 +[1/3] 3", 0.25, {"1": 0.25, "2": 0.25, "3": 0.5}),
        ("reset", "reset (CNOT |+0>)", 0, {"|00>": 0.5, "|01>": 0.5}),
        ("pairs", r"let <f, q> = <\x. tick X x, |0>> in f (f q)", 2, {"|0>": 1}),
        ("lists", "fold list[|1>, tick |+>] from |0> with x, y -> y * x end", 1, {"|01+>": 1}),
        ("exceptions", "tick (try s(tick raise 2) catch n -> tick s(n))", 3, {"3": 1}),
        ("exceptions", r"let f = \x. raise x in s(try s(f 4) catch n -> n)", 0, {"5": 1}),
        ("exceptions", "try (try raise 1 catch n -> raise s(n)) catch n -> n", 0, {"2": 1}),
        ("exceptions", "s(tick raise 0)", 1, {}),
        ("demonic_choice", "tick 1 || tick tick 2 || 3", 2, {"2": 1}),
        ("demonic_choice", "(letrec f x = f x || tick x) 7", 1, {"7": 1}),
        ("demonic_choice", "(letrec f x = x || tick (f x)) 7", math.inf, {}),
        ("call_by_name", "let x = tick 1 in case x of { 0 -> 0 | s(m) -> x }", 2, {"1": 1}),
        ("call_by_name", "let x = tick 1 in 0", 0, {"0": 1}),
        ("cs_mixture", "tick maybe[1/4] tick 0", 1.25, {"0": 0.25}),
    ],
)
def test_meaning(folder, example, program, cost, outcomes):
    calculus = Setup([folder / f"{example}.py"]).calculus()
    program = parse(f"main = {program}", calculus).program()
    limit = Reducer(calculus).run(program.term)
    verdict = soundness(program, calculus)
    assert (verdict.status, verdict.method) == ("agree", "solved")
    assert limit.cost == pytest.approx(cost)
    assert {show_term(v, calculus): p for p, v in limit.results} == pytest.approx(outcomes)


def test_pairs_do_not_smuggle_a_closure_over_a_qubit(qetcheck, folder):
    program = r"def g : Q -o Q = \q. let <f, n> = <\x. x * q, 0> in f (f |0>)  main = g |1>"
    (folder / "p.qet").write_text(program)
    status, message = qetcheck("run", "p.qet", "--plugin", "pairs.py")
    assert status == 2 and "q is used in a pair whose part f is cloned" in message["error"]


def test_workers_find_it_and_the_counterexample_records_it(qetcheck, folder, monkeypatch):
    text = (folder / "tick_cost.py").read_text(encoding="utf-8")
    # A plugin of this name must not take the place of the package.
    (folder / "generators.py").write_text(text.replace("Real(t.c)", "Real(1.0)"), encoding="utf-8")
    options = ["--programs", 300, "--jobs", 2, "--seed", 0, "--fail-fast", "--out", "out"]
    options += ["--property", "theorem-4.2", "--shrink-time", 1]
    status, report = qetcheck("fuzz", "--plugin", "generators.py", *options)
    assert status == 1
    path = (folder / report["counterexamples"][0]["path"]).resolve()
    assert "tick[" in path.read_text(encoding="utf-8")
    monkeypatch.chdir(folder / "out")
    assert qetcheck("replay", path)[0] == 1
    assert qetcheck("replay", path, "--plugin", folder / "tick_cost.py")[0] == 0
