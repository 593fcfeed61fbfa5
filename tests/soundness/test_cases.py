"""Stored cases, and how membership is judged on ones written out here."""

import subprocess
import sys

import pytest

from generators.choices import Choose
from generators.options import Options
from oracles.refinement.conjectures import well_formed
from oracles.refinement.membership import OUTSIDE, TIGHT, Sampler
from semantics.core.errors import InputError
from semantics.refinement.rules.judgments import Instance
from semantics.refinement.rules.typing import REFINING
from theorems.framework.properties import PROPERTIES
from theorems.reference import REFERENCE
from theorems.refinement.domains import TYPINGS
from theorems.refusal import REFUSED

TABLE = REFERENCE[PROPERTIES]
NAMES = [name for name, p in TABLE.items() if p.holds.__module__.startswith("theorems.refinement")]
COINTOSS = "letrec f x = 1 +^ (0 +[p0(x)] f (H (M1 x)))"


def judged(claim):
    case = TYPINGS.read(REFERENCE, f"claim {claim}", "case.qet")
    return Sampler(REFERENCE, case).judge_typing(case.claim.judgment)


@pytest.mark.parametrize(
    ("claim", "tight"),
    [
        (f"{COINTOSS} : (x : Q) => {{z : K | z <= 1 + 2 * p1(x)}}", True),
        (f"{COINTOSS} : (x : Q) => {{z : K | z <= 1.05 + 2 * p1(x)}}", True),
        (f"{COINTOSS} : Q => {{z : K | z <= 3}}", False),
        ("letrec f n = 1 +^ f n : Nat => {z : K | z <= inf}", False),
        ("letrec f n = f n : Nat => {z : K | z <= 0}", False),
        ("assume n : Nat, n <= 2 |- n : {z : Nat | z < 3}", False),
        ("assume f : {z : Nat | z <= 1} => {z : K | z <= 2} |- f 1 : {z : K | z <= 2}", False),
    ],
)
def test_true_judgments_hold(claim, tight):
    verdict = judged(claim)
    assert verdict.decided
    assert not verdict.failed
    assert (TIGHT in verdict.tags) == tight


@pytest.mark.parametrize(
    "claim",
    [
        f"{COINTOSS} : (x : Q) => {{z : K | z <= 1 + 1.999999 * p1(x)}}",
        "letrec f n = 1 +^ (0 +[p0(|+>)] f n) : Nat => {z : K | z < 2}",
        "letrec f n = f n : Nat => {z : K | z >= 1}",
        "assume x : Q |- 0 +[p0(SWAP x)] 1 : {z : K | z <= p1(x)}",
        "assume x : Q |- 0 +[p0(H (S x))] 1 : {z : K | z <= 0.9}",
        "assume f : {z : Nat | z <= 1} => {z : K | z <= 2} |- f 2 : {z : K | z <= 100}",
        "assume c : Nat => K, g : Nat => K |- g : (n : Nat) => {z : K | z <= c(n)}",
        "\\k. k |0> : forall c : Q => K. ((y : Q) => {z : K | z <= c(y)}) => {z : K | z <= c(|1>)}",
        "assume n : Nat |- num(n - 1) : K",
    ],
)
def test_false_judgments_are_seen_to_fail_and_are_not_accepted(claim):
    assert judged(claim).failed
    case = TYPINGS.read(REFERENCE, f"claim {claim}", "case.qet")
    assert TABLE["refinement-soundness"].check(REFERENCE, case).method == REFUSED


@pytest.mark.parametrize(
    "context", ["n : {z : Nat | z < 0}", "f : (n : Nat) => {z : K | z + n <= 2}", "r : K, r < 0"]
)
def test_an_empty_context_shows_nothing(context):
    assert not judged(f"assume {context} |- 1.0 : {{z : K | z <= 0}}").decided


@pytest.mark.parametrize(
    "claim",
    [
        "20.0 : {z : K | exists n : Nat. z <= n}",
        "assume r : {z : K | forall n : Nat. n <= z + 10}, r < inf |- r : {z : K | false}",
        "1 +[p0(ket(|0> + 1e-09|1>))] 0 : {z : K | z < 1}",
        "assume n : Nat, 1 <= p0(ket(|0> + 1e-09|1>)) |- 1.0 : {z : K | z <= 0}",
        "assume n : {z : Nat | 1 <= z and z <= p0(ket(|0> + 1e-09|1>))} |- 1.0 : {z : K | z <= 0}",
    ],
)
def test_a_true_judgment_that_samples_cannot_confirm_is_undecided(claim):
    assert not judged(claim).decided


def test_nested_quantifiers_are_sampled_only_so_far():
    nest = "".join(f"forall x{i} : Q. " for i in range(12))
    assert not judged(f"0.0 : {{z : K | {nest} z <= p0(x11)}}").decided


def test_the_states_of_one_expectation_share_the_budget_of_qubits():
    identity = [[int(i == j) for j in range(4)] for i in range(4)]
    assert "qubits" in judged(f"num(tr({identity}, |{'+' * 9}> : 1, |{'+' * 9}> : 1)) : K").method


def test_a_hint_on_a_constructor_is_stored_as_it_was():
    case = TYPINGS.read(REFERENCE, "claim (qcons(|0>, qnil))@[true] : QList", "case.qet")
    assert TYPINGS.read(REFERENCE, TYPINGS.show(REFERENCE, case), "case.qet") == case


@pytest.mark.parametrize("outer", ["x", "y"])
def test_a_ghost_outside_a_hint_is_ill_formed_even_if_it_shadows(outer):
    text = f"claim assume {outer} : Q |- (num(p0(x)) : forall x : Q. K) : K"
    case = TYPINGS.read(REFERENCE, text, "case.qet")
    assert not well_formed(REFERENCE, case)
    assert TABLE["formation"].check(REFERENCE, case).method == REFUSED


def test_a_proof_that_runs_out_of_time_is_no_refusal(monkeypatch):
    case = TYPINGS.read(REFERENCE, "claim 1.0 : {z : K | z <= 0}", "case.qet")
    assert TABLE["refinement-soundness"].check(REFERENCE, case).method == REFUSED
    monkeypatch.setattr("theorems.refinement.acceptance._SECONDS", -1.0)
    assert not TABLE["refinement-soundness"].check(REFERENCE, case).decided


def test_arithmetic_on_a_recursive_call_is_followed_only_so_far():
    loop = "(letrec f n = case n of {{ s(m) -> num(f({}) + 1) | _ -> 0.0 }}) 3 : {{z : K | z = 3}}"
    assert judged(loop.format("m")).status == "agree"
    assert not judged(loop.format("n")).decided


@pytest.mark.parametrize(
    ("claim", "false"),
    [
        ("20.0 : {z : K | exists r : R. z < r and r < 20.5}", False),
        ("20.0 : {z : K | exists r : R. z < r and r <= 20}", True),
        ("assume n : Nat |- n : {z : Nat | exists m : Nat. m = s(z) and m <= 3}", True),
        ("assume x : Q, r : {z : K | z = 0} |- r : {z : K | forall x : Nat. z <= x}", False),
        (
            "assume v : forall a : {z : Nat | z = [2]}. {z : K | z <= a} |- v : {z : K | z < 2}",
            True,
        ),
    ],
)
def test_a_quantifier_is_decided_where_its_samples_stand_for_all(claim, false):
    verdict = judged(claim)
    assert verdict.decided
    assert verdict.failed == false


def test_what_rounding_leaves_of_a_zero_is_no_counterexample():
    case = TYPINGS.read(REFERENCE, "claim num(tr(Z, |++>)) : K", "case.qet")
    assert not TABLE["refinement-soundness"].check(REFERENCE, case).failed


def test_a_refusal_of_a_true_judgment_decides_nothing():
    case = TYPINGS.read(REFERENCE, "claim letrec f x = 1 : Q => {z : K | 1 <= z}", "case.qet")
    assert not TABLE["refinement-soundness"].check(REFERENCE, case).decided


@pytest.mark.parametrize(("bound", "false"), [(1, False), (0.9, True)])
def test_declared_data_is_read_sampled_and_kept(bound, false):
    term = "case x of { a -> 0 | y -> case y of { b -> 0 | w -> 1 } }"
    text = f"data C = a | b | c\nclaim assume x : C |- {term} : {{z : K | z <= {bound}}}"
    case = TYPINGS.read(REFERENCE, text, "case.qet")
    assert TYPINGS.read(REFERENCE, TYPINGS.show(REFERENCE, case), "case.qet") == case
    assert (TABLE["refinement-soundness"].check(REFERENCE, case).method == REFUSED) == false


@pytest.mark.parametrize("name", NAMES)
def test_a_stored_case_is_the_same_case(run, name):
    prop = TABLE[name]
    for case, verdict, _ in [row for row in run(name)[:30] if well_formed(REFERENCE, row[0])]:
        text = prop.domain.show(REFERENCE, case)
        again = prop.domain.read(REFERENCE, text, "case.qet")
        assert prop.check(REFERENCE, again) == verdict, text
        assert len(again.states) == len(case.states)


@pytest.mark.parametrize("name", NAMES)
def test_a_seed_repeats(run, name):
    prop = TABLE[name]
    for seed, (case, verdict, _) in enumerate(run(name)[:5]):
        assert prop.generate(Choose.seeded(seed), REFERENCE, Options()) == case
        assert prop.check(REFERENCE, case) == verdict


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("text", ["main = 0", "claim cost(0) <= 1\nclaim 1.0 : K"])
def test_a_file_of_another_kind_is_refused(name, text):
    with pytest.raises(InputError, match="one claim of the form"):
        TABLE[name].domain.read(REFERENCE, text, "case.qet")


def test_size_counts_context_term_type_and_states():
    text = "claim assume x : Q |- 0 +[p0(x)] 1 : {z : K | z <= p1(x)}\ncs sample = |0>"
    assert TYPINGS.size(TYPINGS.read(REFERENCE, text, "case.qet")) == 1 + 4 + 5 + 1


def test_loading_them_loads_no_solver():
    code = "import sys, theorems.refinement; sys.exit(bool({'z3', 'scipy'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(
    ("rule", "claim"),
    [
        ("add", "1 +^ 1 : {z : K | z <= 0}"),
        ("app", "assume f : Nat => K |- f 0 : {z : K | z <= 0}"),
        ("sub", "1.0 : {z : K | z <= 0}"),
    ],
)
def test_a_rule_that_does_not_ask_for_an_operands_type_proves_a_false_claim(rule, claim):
    def forgetful(*arguments):
        premises, s = REFERENCE[REFINING][rule](*arguments)
        return Instance(premises[1:], s)

    prop = REFERENCE[PROPERTIES]["refinement-soundness"]
    case = prop.domain.read(REFERENCE, f"claim {claim}", "case.qet")
    assert not prop.check(REFERENCE, case).failed
    assert prop.check(REFERENCE.extended(REFINING.rule(rule)(forgetful)), case).kind == OUTSIDE
