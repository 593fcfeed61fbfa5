"""What `infer` finds, against values known by other means."""

import functools
import json
import math
from pathlib import Path

import pytest

from qetcheck.inferring import infer
from qetcheck.verifying import verify
from semantics.core.budget import deep
from semantics.core.errors import InputError
from semantics.notation.modules import parse
from semantics.paper import PAPER
from semantics.prover.search.inference.bounds import upper_bound
from semantics.quantum.states import State
from theorems.framework.properties import PROPERTIES
from theorems.reference import REFERENCE

ROOT = Path(__file__).parents[2]
GALLERY, CLAIMS = "examples/gallery", "tests/refinement/claims"


def source(path):
    return (ROOT / f"{path}.qet").read_text(encoding="utf-8")


@functools.cache
def module_of(text):
    return parse(text, PAPER)


def inferred(text, name, of="cost"):
    return infer(PAPER, module_of(text), name, of, seconds=60)


@pytest.mark.parametrize(
    ("path", "name", "of", "bound", "exact"),
    [
        ("examples/cointoss", "cointoss", "cost", "1 + 2 * p1(x)", True),
        ("examples/cointoss", "cointoss", "termination", "1", True),
        ("examples/cointoss", "main", "cost", "1.5", True),
        (f"{GALLERY}/repeat_until_success", "rus", "cost", "8/3", True),
        (f"{GALLERY}/hadamard_walk", "from_next_door", "cost", "7", True),
        (f"{GALLERY}/hadamard_walk", "with_coin", "cost", "7 - 6 * tr(X, x)", True),
        (f"{GALLERY}/teleportation", "teleport", "cost", "1", True),
        (f"{GALLERY}/teleportation", "teleport", "one", "p1(x)", True),
        (f"{GALLERY}/coupon_collector", "from_empty", "cost", "25/3", True),
        (f"{GALLERY}/random_walk", "walk", "cost", "2 * n", True),
        (f"{GALLERY}/branching_process", "family", "cost", "4/3", True),
        (f"{CLAIMS}/naturals", "triangle", "cost", "1/2 * n * n + 1/2 * n", True),
        (f"{CLAIMS}/naturals", "ruin", "cost", "a * b", True),
        (f"{CLAIMS}/naturals", "half", "cost", "1/2 * n", False),
        (f"{CLAIMS}/naturals", "spin", "cost", "0", True),
        (f"{CLAIMS}/naturals", "burn", "cost", "inf", True),
        (f"{CLAIMS}/non_tail", "dying", "termination", "1/3", True),
        (f"{CLAIMS}/non_tail", "heads", "value", "1/2 * n", True),
        (f"{CLAIMS}/non_tail", "ones", "cost", "2 * count(qcons, l)", False),
        (f"{CLAIMS}/rounding", "risk", "termination", "p0(x)", True),
        (f"{CLAIMS}/mixed", "powers", "cost", "2^n - 1", True),
        (f"{CLAIMS}/mixed", "three", "cost", None, True),
        (f"{CLAIMS}/mixed", "race", "cost", None, True),
        (f"{CLAIMS}/mixed", "sticky", "cost", None, True),
        (f"{CLAIMS}/repetition", "power", "cost", None, True),
    ],
)
def test_the_bound_is_found_and_can_be_pasted_back(path, name, of, bound, exact):
    definitions = "\n".join(x for x in source(path).splitlines() if not x.startswith("claim"))
    found = inferred(definitions, name, of)
    assert found.found.exact == exact
    assert bound is None or found.claim.endswith(f") <= {bound}")
    (outcome,) = verify(PAPER, parse(f"{definitions}\n{found.claim}", PAPER), seconds=60)
    assert outcome.verdict == "proved"


@pytest.mark.parametrize("path", sorted((ROOT / GALLERY).glob("*.qet")), ids=lambda path: path.stem)
def test_the_claims_of_the_gallery_are_proved(path):
    outcomes = verify(PAPER, parse(path.read_text(encoding="utf-8"), PAPER), seconds=60)
    assert {outcome.verdict for outcome in outcomes} == {"proved"}


@pytest.mark.parametrize("bits", [1, 2, 3])
def test_the_hadamard_walk_on_n_places_makes_n_minus_1_moves(bits):
    n = 2**bits

    def matrix(image):
        return [[int(image(j) == i) for j in range(2 * n)] for i in range(2 * n)]

    place = ",".join(map(str, range(2, bits + 2)))
    text = f"""
        gate Shift = {matrix(lambda j: j // n * n + (j + (1 if j >= n else -1)) % n)}
        gate AtZero = {matrix(lambda j: j if j % n else n - j)}
        def walk : Q -o Q = letrec w x = case meas (AtZero@(0,{place}) x) of {{
          inj1(y) -> y | inj0(y) -> w (tick (Shift@(1,{place}) (H@1 y))) }}
        main = walk |{"0" * (bits + 1)}1>
    """
    assert inferred(text, "main").claim.endswith(f"<= {n - 1}")


def test_each_width_has_its_form_its_extremes_and_its_infinite_subspace():
    narrow, wide = inferred(source(f"{CLAIMS}/widths"), "wide").found.cases
    assert (narrow.widths, wide.widths) == ({"x": (1, 1)}, {"x": (2, None)})
    assert (narrow.infinite, wide.infinite) == ([State.named("1")], [])
    assert (narrow.best.value, narrow.worst.value) == (1, math.inf)
    assert (wide.best.value, wide.best.states) == (1, {"x": State.named("00")})
    assert (wide.worst.value, wide.worst.states) == (3, {"x": State.named("10")})


def test_it_says_why_there_is_no_bound(command):
    done = command("infer", ROOT / CLAIMS / "naturals.qet", "fair", "--time", "1.5", "--json")
    report = json.loads(done.stdout)
    assert (done.returncode, report["bound"], report["claim"]) == (3, "inf", None)
    assert "naturals.qet:6:3: tried polynomials" in report["reason"]


@pytest.mark.parametrize(
    ("name", "of", "message"),
    [
        ("qwalk", "cost", "takes a function"),
        ("qwalc", "cost", "did you mean qwalk"),
        ("main", "costs", "did you mean cost"),
        ("main", "value", "has no value of its own"),
        ("main", "QWALK", "needs Q => K"),
    ],
)
def test_a_mistake_is_refused(name, of, message):
    with pytest.raises(InputError, match=message):
        inferred(source("examples/qwalk"), name, of)


@pytest.mark.parametrize(
    ("main", "bound"), [("walk 3", 6), ("count 0", 2), ("fair 1", None), ("burn 0", None)]
)
def test_open_ended_programs_get_an_upper_bound_only_if_they_have_one(main, bound):
    program = parse(f"{source(f'{CLAIMS}/naturals')}\nmain = {main}", PAPER).program()
    assert upper_bound(PAPER, program, seconds=60) == bound


@pytest.mark.parametrize("amplitude", [1e-3, 1e-4, 1e-5, 1e-6])
def test_rounding_in_a_loop_with_a_rare_exit_is_no_false_alarm(amplitude):
    again = f"tick (f ket({amplitude}|0> + {math.sqrt(1 - amplitude**2)}|1>))"
    text = f"main : Out = (letrec f x = case meas x of {{ inj1(y) -> {again} | z -> z }}) |1>"
    prop = REFERENCE[PROPERTIES]["inference-exactness"]
    assert not deep(prop.check)(REFERENCE, parse(text, REFERENCE).main).failed


@pytest.mark.parametrize("angle", [0.1 * i for i in range(1, 13)])
def test_rounding_is_no_way_out_of_a_loop(angle):
    toss = f"case meas (Ry({angle}) |0>) of {{ inj0(q) -> w s(m) | o -> w s(m) }}"
    found = inferred(
        f"main : Nat = (letrec w n = case n of {{ s(m) -> {toss} | z -> tick 0 }}) 1", "main"
    )
    assert found.claim.endswith(") <= 0")


GENERIC = """[
    [-0.13111454319582427 - 0.9667961676048448*i, 0.19261174460970631 + 0.10495171606763035*i],
    [-0.001668689434006304 + 0.2193430243766783*i, 0.78179656464254 + 0.5836779802647922*i]]"""


@pytest.mark.parametrize(
    ("gate", "stop", "again"),
    [
        ("H; H", "inj0(y) -> y", "f (tick ket(1e-09|0> + |1>))"),
        ("Ry(2e-09)", "inj1(y) -> tick y", "tick (f ket(|0> + 1e-09|1>))"),
        ("H; Ry(2e-09); X", "inj0(y) -> y", "f (Sdg (tick ket(|0> + 1e-09|1>)))"),
        (f"Rx(0.0002); {GENERIC}", "inj1(y) -> y", "H (f (H (tick ket(0.6|00> + 0.8|11>))))"),
    ],
)
def test_tiny_amplitudes_give_no_crash_and_no_false_alarm(gate, stop, again):
    loop = f"letrec f x = case meas (gate({gate}) x) of {{ {stop} | z -> {again} }}"
    prop = REFERENCE[PROPERTIES]["inference-exactness"]
    case = prop.domain.read(REFERENCE, f"given q : Q = |1>\nmain = ({loop}) q", "case.qet")
    assert not prop.check(REFERENCE, case).failed


def test_a_loop_may_have_a_part_with_no_equation():
    main = "(letrec w x = case x of { s(x) -> x | q -> w s(w 0) }) y"
    text = f"given !y : Nat = 1\nmain : Nat = {main}\nstructure probability"
    prop = REFERENCE[PROPERTIES]["inference"]
    assert not prop.check(REFERENCE, prop.domain.read(REFERENCE, text, "case.qet")).failed


def test_a_cost_that_is_infinite_at_some_sizes_is_not_exactly_infinite():
    endless = "(letrec f n = tick (f n)) 0"
    text = f"given !y : Nat = 1\nmain : Nat = case y of {{ s(m) -> 1 | z -> {endless} }}"
    prop = REFERENCE[PROPERTIES]["inference"]
    verdict = prop.check(REFERENCE, prop.domain.read(REFERENCE, text, "case.qet"))
    assert (verdict.status, verdict.method) == ("agree", "exact")
