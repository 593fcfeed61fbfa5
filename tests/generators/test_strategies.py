import importlib
import itertools
import operator
from statistics import median

import attrs
import numpy as np
import pytest
from hypothesis import find, given, settings
from hypothesis import strategies as st

import generators
import oracles
import qetcheck
from generators.strategies import driven
from semantics import NAT, PAPER

seeded = settings(max_examples=50, deadline=None, derandomize=True, database=None)


@seeded
@given(generators.states(), generators.unitaries())
def test_states_have_norm_one_and_gates_are_unitary(psi, u):
    assert np.linalg.norm(psi.amplitudes) == pytest.approx(1)
    assert np.allclose(u.matrix() @ u.matrix().conj().T, np.eye(2**u.width))


@seeded
@given(generators.states("entangled", qubits=2), generators.states("nearly certain", qubits=1))
def test_kinds_of_state(entangled, nearly_certain):
    assert np.linalg.matrix_rank(entangled.amplitudes.reshape(2, 2)) == 2
    assert 0 < abs(nearly_certain.amplitudes).min() <= 0.01


@seeded
@given(generators.open_programs(size=20, type=NAT), st.data())
def test_open_programs_with_continuations_meet_the_theorem(program, data):
    program = attrs.evolve(program, continuation=data.draw(generators.continuations_for(program)))
    program.check(PAPER)
    assert program.type == NAT
    assert oracles.soundness(program).status == "agree"


@seeded
@given(generators.closed_programs(features={"letrec": 0, "loop": 0}), generators.types())
def test_closed_programs_are_closed(program, ty):
    assert not program.term.fv
    assert ty.basic() or ty.duplicable()


def drawn(strategy, examples):
    found = []

    @settings(seeded, max_examples=examples)
    @given(strategy)
    def collect(x):
        found.append(x)

    collect()
    return found


def choices(choose):
    return tuple(choose.unit() for _ in range(30))


def test_hypothesis_draws_programs_as_large_as_a_campaign_does():
    assert median(program.size() for program in drawn(generators.closed_programs(), 300)) >= 36


def test_a_case_is_no_near_copy_of_the_one_before():
    cases = drawn(driven(choices), 200)
    shared = [sum(map(operator.eq, a, b, strict=False)) for a, b in itertools.pairwise(cases)]
    assert sum(n > 15 for n in shared) <= 20  # the first tenth may be the simplest case


def test_the_cases_of_a_seed_do_not_depend_on_what_is_imported(tmp_path_factory, monkeypatch):
    before = drawn(driven(choices), 50)
    folder = tmp_path_factory.mktemp("modules")
    (folder / "literals.py").write_text(f"NUMBERS = {list(range(0, 1000, 2))}")
    monkeypatch.syspath_prepend(folder)
    importlib.import_module("literals")
    assert drawn(driven(choices), 50) == before


def test_hypothesis_shrinks_programs():
    costly = find(
        generators.closed_programs(size=20),
        lambda program: oracles.soundness(program).nontrivial,
        settings=settings(seeded, max_examples=200),
    )
    assert costly.size() <= 14
    assert qetcheck.run(costly).operational.cost.lower > 0


def test_a_bad_option_is_named():
    with pytest.raises(ValueError, match="unknown feature 'lop'"):
        generators.closed_programs(features={"lop": 0})
