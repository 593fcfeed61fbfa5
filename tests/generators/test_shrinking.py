import itertools

import pytest

import qetcheck
from generators.choices import Choose
from generators.options import Options
from generators.programs import continued_program
from generators.shrinking.programs import complexity, smaller
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import PROPERTIES
from theorems.framework.setup import Setup
from theorems.framework.shrinking import shrink
from theorems.reference import REFERENCE

LARGE = """
    given q : Q = ket(0.6|01> + 0.8*i|10>)
    def flip : Q -o Q = \\x. case tick (meas (Ry(0.3) x)) of { inj0(y) -> y | inj1(y) -> H y }
    main = let n = 3 in case n of { 0 -> q | s(m) -> flip (flip (CNOT q)) }
    continuation = \\r. 1 +^ observe r
    structure cost_and_density
"""


@pytest.mark.parametrize("seed", range(12))
def test_candidates_are_well_typed_and_simpler(seed):
    program = continued_program(Choose.seeded(seed), REFERENCE, Options(size=16))
    candidates = list(itertools.islice(smaller(REFERENCE, program), 150))
    assert candidates
    for candidate in candidates:
        candidate.check(REFERENCE)
        assert complexity(REFERENCE, candidate) < complexity(REFERENCE, program)


def shrunk(mutant, seconds):
    calculus, program = Setup(mutant=mutant).calculus(), qetcheck.parse(LARGE).main
    prop = calculus[PROPERTIES]["theorem-4.2"]
    return shrink(prop, calculus, program, prop.check(calculus, program), seconds)[0]


@pytest.mark.parametrize(
    ("mutant", "minimal"),
    [("drop-tick", "main : Nat = tick 0"), ("gate-needs-exact-width", "main : Q = X |00>")],
)
def test_a_failure_shrinks_to_its_cause(mutant, minimal):
    assert PROGRAMS.show(REFERENCE, shrunk(mutant, 120)).splitlines()[0] == minimal


def test_no_time_means_no_shrinking():
    assert shrunk("drop-tick", 0).size() == qetcheck.parse(LARGE).main.size()


def proposed(text, wanted):
    shown = (PROGRAMS.show(REFERENCE, p) for p in smaller(REFERENCE, qetcheck.parse(text).main))
    return any(wanted in " ".join(candidate.split()) for candidate in shown)


def test_a_parameter_goes_with_all_its_operands():
    text = "main : Nat = (letrec f x y = f (H x) false) |0> true"
    assert proposed(text, "(letrec f x = f (H x)) |0>")


def test_a_given_goes_into_the_continuation_too():
    text = "given !n : Bool = true\nmain = tick n\ncontinuation = \\r. observe n"
    assert proposed(text, "main : Bool = tick true continuation = \\r. observe true")


def test_an_effect_is_kept_without_what_consumed_it():
    text = "main = case (let o = meas |+> in 0) of { 0 -> tick true | n -> false }"
    assert proposed(text, "let u = meas |+> in tick true")


def test_an_unused_parameter_goes_even_if_its_operand_is_still_to_come():
    text = "main : Nat = 0\ncontinuation = (letrec f x y = 1 +^ f x y) 0"
    assert proposed(text, "(letrec f x = 1 +^ f x) 0")
