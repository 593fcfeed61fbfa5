"""The generators themselves: a suite is only as good as the programs that it sees."""

import math
from collections import Counter
from statistics import median

import pytest

from generators.choices import Choose
from generators.options import Options
from generators.programs import closed_program, continued_program
from generators.quantum import Gates
from semantics import transformer
from semantics.core.budget import deep
from semantics.core.calculus import Calculus, Traced
from semantics.core.nodes import subterms
from semantics.core.types import QLIST
from semantics.cs import denotation, fixpoints
from semantics.cs import typing as cs_typing
from semantics.limits.cost_structures import STRUCTURES
from semantics.quantum.gates import FIXED
from semantics.source import reduction, typing
from semantics.source.syntax import Tick
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import PROPERTIES
from theorems.reference import REFERENCE

COUNT = 1500


@pytest.fixture(scope="module")
@deep
def sample():
    traced = Traced(REFERENCE)
    programs = [continued_program(Choose.seeded(n), REFERENCE, Options()) for n in range(COUNT)]
    for program in programs:
        program.check(traced)
    verdicts = [REFERENCE[PROPERTIES]["theorem-4.2"].check(traced, p) for p in programs]
    return programs, verdicts, traced.used()


def test_programs_are_large_distinct_and_do_something(sample):
    programs, verdicts, _ = sample
    assert median(program.size() for program in programs) >= 40
    assert len({program.term for program in programs}) >= 0.99 * COUNT
    assert sum(verdict.nontrivial for verdict in verdicts) >= COUNT / 2
    assert sum(verdict.decided for verdict in verdicts) >= 0.99 * COUNT
    assert not [verdict for verdict in verdicts if verdict.failed]


def test_every_rule_is_reached(sample):
    core = Calculus().extended(typing, reduction, transformer, cs_typing, denotation, fixpoints)
    assert {rule.name for rule in core.rules} - sample[2] == set()


def test_every_kind_of_program_is_common(sample):
    programs, verdicts, _ = sample
    seen = Counter(feature for program in programs for feature in PROGRAMS.features(program))
    seen.update(tag for verdict in verdicts for tag in (*verdict.tags, verdict.method))
    wanted = [
        *("calls a function argument", "closure over a qubit", "tail call", "non-tail recursion"),
        *("measurement in a loop", "shadowing", "several effectful operands", "open term"),
        *("gate wider than its state", "gate narrower than its state", "computed continuation"),
        *("may diverge", "infinite cost", "solved", "approximants"),
        *(f"in {structure}" for structure in REFERENCE[STRUCTURES]),
    ]
    assert [kind for kind in wanted if seen[kind] < 0.03 * COUNT] == []


def test_options_are_obeyed():
    options = Options(size=15, type=QLIST)
    programs = [closed_program(Choose.seeded(n), REFERENCE, options) for n in range(200)]
    assert {(p.type, p.given, p.term.fv) for p in programs} == {(QLIST, (), frozenset())}
    assert 10 <= median(program.size() for program in programs) <= 22


def test_a_weight_scales_its_production():
    def ticks(weight):
        options = Options(weights={"tick": weight})
        programs = [closed_program(Choose.seeded(n), REFERENCE, options) for n in range(100)]
        return sum(isinstance(t, Tick) for p in programs for t in subterms(p.term))

    assert ticks(0) < ticks(1) < ticks(5)


def test_a_seed_determines_the_program():
    a, b = (continued_program(Choose.seeded(7), REFERENCE, Options()) for _ in range(2))
    assert a == b


def test_the_spelling_of_a_gate_does_not_depend_on_what_was_drawn_before():
    gates = Gates(REFERENCE)
    parts = [part for i in range(20_000) for part in gates.draw(Choose.seeded(i)).parts]
    assert {"Z", f"P({math.pi})"} <= {p.label for p in parts if (p,) == FIXED["Z"].at(1).parts}
