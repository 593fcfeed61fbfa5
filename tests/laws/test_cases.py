"""The generators of the laws make what they say, and stored cases are read with care."""

from collections import Counter

import pytest

from generators.choices import Choose
from generators.enumerate import accepted
from generators.laws.samples import sample
from generators.laws.systems import system
from generators.options import Options
from generators.programs import borderline_program
from generators.source.edits import Editor, generic, second_use
from generators.source.generator import Generator
from oracles.independent.consumption import CLONED, MISTYPED, STUCK, broken_promises
from semantics.core.errors import InputError
from semantics.limits.cost_structures import STRUCTURES, Costs
from semantics.notation.modules import parse
from theorems.framework.properties import PROPERTIES
from theorems.laws.pars.domain import SYSTEMS
from theorems.laws.structures.domain import SAMPLES
from theorems.reference import REFERENCE


def cases(generate, count):
    return [generate(Choose.seeded(seed), REFERENCE, Options()) for seed in range(count)]


def test_edits_go_wrong_when_run_and_all_of_those_are_refused():
    kinds = Counter()
    for seed, program in enumerate(cases(borderline_program, 100)):
        editor = Editor(Generator(Choose.seeded(seed), REFERENCE, Options()), program)
        for edited in [
            p for edit in (generic, second_use, second_use) for p in editor.results(edit, 2)
        ]:
            try:
                kind = next((kind for kind, _ in broken_promises(REFERENCE, edited, 100)), None)
            except ValueError:  # a pattern with too few variables
                kind = STUCK
            assert not (kind and accepted(REFERENCE, edited))
            kinds[kind] += 1
    assert min(kinds[CLONED], kinds[STUCK]) >= 40
    assert kinds[MISTYPED] >= 10


def test_copying_a_closure_over_a_state_of_the_program_is_no_cloning():
    text = r"main = let f = (let q = H |0> in \u. q) in f 0 * f 0"
    assert not list(broken_promises(REFERENCE, parse(text, REFERENCE).program(), 100))


def test_two_inputs_in_the_same_state_are_two_qubits():
    text = "given x : Q = |0>\ngiven y : Q = |0>\nmain = H x * H y"
    assert not list(broken_promises(REFERENCE, parse(text, REFERENCE).program(), 100))


@pytest.mark.parametrize(("domain", "generate"), [(SAMPLES, sample), (SYSTEMS, system)])
def test_stored_cases_read_back_and_shrinking_ends(domain, generate):
    for case in cases(generate, 20):
        assert domain.read(REFERENCE, domain.show(REFERENCE, case), "case.qet") == case
        seen = set()
        while candidates := list(domain.smaller(REFERENCE, case)):
            assert all(domain.size(smaller) <= domain.size(case) for smaller in candidates)
            assert case not in seen
            seen.add(case)
            case = candidates[-1]


@pytest.mark.parametrize(
    ("domain", "text", "message"),
    [
        (SAMPLES, "# note\nr = 2", "case.qet:2:1: a probability is at most 1"),
        (SAMPLES, "x = nan", "0 or more"),
        (SAMPLES, "a.atom = |q>", "expected a number"),
        (SAMPLES, "main = 0", "expected a line such as"),
        (SYSTEMS, "a -> {b^1} at cost 1", "is missing"),
        (SYSTEMS, "start {a^0.7, b^0.7}", "sum to more than 1"),
        (SYSTEMS, "start {a}", "expected object"),
        (SYSTEMS, "start {a^1}\na -> {} at cost inf", "case.qet:2:1: the cost of one step"),
    ],
)
def test_broken_stored_case_is_refused(domain, text, message):
    with pytest.raises(InputError, match=message):
        domain.read(REFERENCE, text, "case.qet")


def test_a_large_stored_system_is_undecided():
    text = "start {" + ", ".join(["a^0.01"] * 60) + "}\na -> {b^1} at cost 1"
    case = SYSTEMS.read(REFERENCE, text, "case.qet")
    assert not REFERENCE[PROPERTIES]["lemma-a.3"].check(REFERENCE, case).decided


class Squared(Costs):
    def add(self, cost, a):
        return cost * cost + a


class Capped(Costs):
    """Obeys the equations, but a rare infinite cost is no limit of finite ones."""

    def add(self, cost, a):
        return a if cost < float("inf") else cost


@pytest.mark.parametrize(("kost", "law"), [(Squared(), "x +̂"), (Capped(), "continuity")])
def test_an_added_structure_is_held_to_the_laws(kost, law):
    calculus = REFERENCE.extended(STRUCTURES.rule("mine")(kost))
    prop = calculus[PROPERTIES]["cost-structure-laws"]
    kinds = {prop.check(calculus, case).kind for case in cases(sample, 50)} - {""}
    assert kinds
    assert all(law in kind and kind.endswith("the structure mine") for kind in kinds)
