"""Guards, sizes, powers, closures and assumptions; exact numbers; and what `unknown` says."""

import contextlib
import functools
import json
from pathlib import Path

import attrs
import pytest

from qetcheck.inferring import infer
from qetcheck.verifying import verify
from semantics.core.budget import deep
from semantics.core.errors import InputError
from semantics.core.types import NAT
from semantics.cs import syntax as cs
from semantics.notation.modules import parse
from semantics.paper import PAPER
from semantics.prover.search.checking.checker import Checker
from semantics.prover.search.checking.instances import stated_bound
from semantics.prover.search.inference.control.closures import growing_closures
from semantics.prover.search.inference.deadline import Deadline
from semantics.prover.search.inference.search import Search
from semantics.prover.trusted.kernel import Kernel
from semantics.refinement.logic.arithmetic import product
from semantics.refinement.logic.syntax import at_most
from semantics.refinement.rules.judgments import Rejected

TEXT = Path(__file__).with_name("methods.qet").read_text(encoding="utf-8")
PRELUDE = 'include "prelude.qet"\n'


@functools.cache
def methods():
    return parse(TEXT, PAPER)


@pytest.mark.parametrize("index", range(TEXT.count("\nclaim ")))
@deep
def test_the_claim_is_proved_and_a_little_less_is_not(index):
    claim = methods().claims[index]
    search = Search(
        Kernel(PAPER, methods().signature, claim.structure), claim.judgment, Deadline(60)
    )
    for solution in search.aiming():
        try:
            search.prove(solution)
        except Rejected:
            continue
        less = product([cs.Real(0.999), stated_bound(claim.judgment.type)])
        with pytest.raises(Rejected):
            search.prove(solution, s=at_most(less))
        return
    pytest.fail(f"{claim.text}: {search.why}")


@deep
def test_the_kernel_refuses_closures_that_are_not_the_goals_or_not_new():
    kernel = Kernel(PAPER, methods().signature)
    goal, other = [
        c.judgment for c in methods().claims if c.text.count("reverse") + c.text.count("size")
    ]
    closures = growing_closures(kernel.theory, goal)
    with pytest.raises(Rejected, match="another term"):
        kernel.defunctionalised(other, closures)
    for change in ({"name": "nil"}, {"name": "same"}, {"result": NAT}):
        made = {key: attrs.evolve(c, **change) for key, c in closures.constructors.items()}
        with pytest.raises(Rejected, match="in use"):
            kernel.defunctionalised(goal, attrs.evolve(closures, constructors=made))


@pytest.mark.parametrize(
    ("step", "bound", "proved"),
    [
        ("go m (Ry(1) x)", "1/2 - cos(n) * tr(Z, x) / 2 + sin(n) * tr(X, x) / 2", True),
        ("go m (Ry(1) x)", "1/2 - cos(n) * tr(Z, x) / 2 - sin(n) * tr(X, x) / 2", False),
        ("go m x", "p1(x)", True),
        ("go n x", "p1(x)", False),
        ("go s(n) x", "p1(x)", False),
    ],
)
@deep
def test_only_a_loop_that_counts_down_has_a_type_that_is_not_admissible(step, bound, proved):
    loop = f"letrec go n x = case n of {{ 0 -> 0 +[p0(x)] 1 | s(m) -> {step} }}"
    module = parse(f"claim {loop} : (n : Nat) => (x : Q) => {{z : K | z = {bound}}}", PAPER)
    kernel, goal = Kernel(PAPER, module.signature), module.claims[0].judgment
    with contextlib.nullcontext() if proved else pytest.raises(Rejected):
        kernel.prove(goal, Checker(kernel).derive(goal))


def retry(state):
    return f"letrec f n = case tick (flip {state}) of {{ false -> n | true -> f n }}"


def countdown(state, otherwise):
    step = f"case tick (flip {state}) of {{ false -> f m | true -> {otherwise} }}"
    return f"letrec f n = case n of {{ 0 -> 0 | s(m) -> {step} }}"


@pytest.mark.parametrize(
    ("loop", "of", "bound", "exact"),
    [
        (retry("(H (T |+>))"), "cost", "4 - 2*sqrt(2)", True),
        (retry("ket(1e-12|0> + sqrt(1 - 1e-24)|1>)"), "cost", "1e+24", True),
        (retry("ket(2^(-1/3)|0> + sqrt(1 - 2^(-2/3))|1>)"), "cost", "2^(2/3)", True),
        (
            "letrec f n = case coin of { true -> n | false -> f (f (f n)) }",
            "termination",
            "sqrt(5)/2 - 1/2",
            True,
        ),
        (countdown("(Ry(1) |0>)", "f s(n)"), "cost", "1/cos(1) * n", True),
        (countdown("|+>", "0"), "cost", "2 - 2 * (1/2)^n", True),
        (
            countdown("ket(sqrt(1 - 1e-10)|0> + 1e-5|1>)", "0"),
            "cost",
            "1e+10 - 1e+10 * 0.9999999999^n",
            True,
        ),
        (
            "\\n. case flip (qtimes n (\\x. Ry(1) x) |0>) of { true -> 1 | false -> 0 }",
            "value",
            "1/2 - 1/2 * cos(n)",
            True,
        ),
        (
            "letrec f n = case lt n 20 of { false -> n | true -> f (tick s(n)) }",
            "cost",
            "if n <= 19 then 20 - n else 0",
            True,
        ),
    ],
)
def test_a_bound_is_written_exactly_and_called_exact_only_if_it_is(loop, of, bound, exact):
    found = infer(PAPER, parse(f"{PRELUDE}def g : Nat => Nat = {loop}", PAPER), "g", of, 60)
    assert (found.bound, found.exact) == (bound, exact)


def test_a_number_with_no_short_form_is_rounded_up():
    """The root of x³ + x² + x = 1 is 0.54368901269207…"""
    loop = "letrec f n = case coin of { true -> n | false -> f (f (f (f n))) }"
    found = infer(PAPER, parse(f"{PRELUDE}def g : Nat => Nat = {loop}", PAPER), "g", "termination")
    assert (found.bound, found.exact) == ("0.543689012693", False)


def test_unknown_names_the_loop_in_its_own_file(command, tmp_path):
    (tmp_path / "walks.qet").write_text(
        f"{PRELUDE}def down : Nat => Nat = letrec go n = case n of {{ 0 -> 0 | s(m) -> go m }}\n"
        "def fair : Nat => Nat =\n"
        "  letrec go n = case n of { 0 -> 0 | s(m) ->\n"
        "    case tick coin of { true -> go m | false -> go s(n) } }"
    )
    (tmp_path / "main.qet").write_text('include "walks.qet"\nclaim cost(down (fair 1)) <= 1e9')
    done = command("verify", tmp_path / "main.qet", "--time", "1.5", "--json")
    (claim,) = json.loads(done.stdout)["claims"]
    assert f"the loop go at {tmp_path / 'walks.qet'}:4:3: tried polynomials" in claim["reason"]


def test_unknown_gives_the_bound_that_can_be_proved():
    claim = "(forall x : Nat. cost(f x) <= c) => cost(f (f 0)) <= c"
    (outcome,) = verify(PAPER, parse(f"claim forall c : R, f : Nat => Nat. {claim}", PAPER))
    assert (outcome.verdict, outcome.provable) == ("unknown", product([cs.Real(2.0), cs.Var("c")]))


@pytest.mark.parametrize(
    ("assumption", "message"),
    [
        ("(forall x : Nat. cost(n x) <= 1)", "n must be a function"),
        ("(forall x : Nat. cost(f x) <= 1) => (forall x : Nat. cost(f x) <= 2)", "one assumption"),
        ("(forall x : Bool. cost(f x) <= 1)", "must have the types Nat"),
        ("(forall x : Nat. cost(f n) <= 1)", "this forall's variables"),
        ("(forall x : {z : Nat | z <= 1}. cost(f x) <= 1)", "must have the types Nat"),
        ("(forall x : Nat. cost(g x) <= 1)", "basic types"),
        ("(forall x : Nat. value(f x) <= 1)", "only a cost"),
        ("(forall x : Nat. cost(f x) >= 1)", "from above"),
    ],
)
def test_a_mistaken_assumption_is_refused(assumption, message):
    variables = "n : Nat, f : Nat => Nat, g : (Nat => Nat) => Nat"
    with pytest.raises(InputError, match=message):
        parse(f"claim forall {variables}. {assumption} => cost(f n) <= 1", PAPER)
