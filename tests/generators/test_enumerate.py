"""The enumerator against brute force: all trees, filtered by the type checker."""

import functools
import itertools
from pathlib import Path

import pytest

from generators.enumerate import accepted, candidates, contexts, smallest_programs
from generators.source.schemas import ALPHABET
from semantics.core.types import NAT, OUT, Q
from semantics.program import Program
from semantics.quantum.gates import Gate
from semantics.quantum.states import State
from semantics.source.checker import TYPING
from semantics.source.syntax import (
    App,
    Case,
    Con,
    Ket,
    Lam,
    Letrec,
    Meas,
    Tensor,
    Tick,
    Unitary,
    Var,
)
from theorems.framework.setup import Setup
from theorems.reference import REFERENCE

PAIRS = Path(__file__).parents[2] / "examples/extensions/pairs.py"
ARITIES = {"0": 0, "s": 1, "inj0": 1, "inj1": 1}


def splits(size, parts):
    return [ns for ns in itertools.product(range(1, size + 1), repeat=parts) if sum(ns) == size]


@functools.cache
def trees(size, depth, pair=None, let_pair=None):
    """Every tree with `depth` variables in scope, each named after its level."""
    x, y = f"x{depth}", f"x{depth + 1}"

    def operands(*binders):
        for ns in splits(size - 1, len(binders)):
            options = [
                trees(n, depth + b, pair, let_pair) for n, b in zip(ns, binders, strict=True)
            ]
            yield from itertools.product(*options)

    if size == 1:
        return [*[Var(f"x{i}") for i in range(depth)], *map(Ket, ALPHABET[State]), Con("0")]
    found = [form(t) for (t,) in operands(0) for form in (Tick, Meas)]
    found += [Unitary(u, t) for (t,) in operands(0) for u in ALPHABET[Gate]]
    found += [Con(c, ts) for ts in operands(0) for c, n in ARITIES.items() if n]
    found += [Lam(x, t) for (t,) in operands(1)] + [Letrec(x, y, t) for (t,) in operands(2)]
    found += [form(*ts) for ts in operands(0, 0) for form in (App, Tensor, pair) if form]
    for c, n in ARITIES.items():
        found += [Case(t, c, (x,) * n, u, x, v) for t, u, v in operands(0, n, 1)]
    return found + [let_pair(t, x, y, u) for t, u in operands(0, 2) if let_pair]


def well_typed(calculus, programs):
    return [(p.term, p.type) for p in programs if accepted(calculus, p)]


def compare(calculus, size, *forms):
    everything = [Program(t, ty) for t in trees(size, 0, *forms) for ty in (Q, OUT, NAT)]
    listed = well_typed(calculus, candidates(calculus, size))
    assert len(set(listed)) == len(listed)
    assert set(listed) == set(well_typed(calculus, everything))
    return len(listed)


@pytest.mark.parametrize(("size", "count"), [(1, 3), (2, 14), (3, 50), (4, 226), (5, 1422)])
def test_it_lists_each_well_typed_program_once(size, count):
    assert compare(REFERENCE, size) == count


def test_a_plugin_is_enumerated_from_its_typing_rules():
    calculus = Setup([PAIRS]).calculus()
    forms = {form.__name__: form for form in calculus[TYPING]}
    assert compare(calculus, 5, forms["Pair"], forms["LetPair"]) > 1422


def test_the_checker_has_the_last_word_on_cloning():
    cloning = App(Lam("x0", Tensor(Var("x0"), Var("x0"))), Ket(ALPHABET[State][0]))
    (program,) = [p for p in candidates(REFERENCE, 6) if p.term == cloning]
    assert not accepted(REFERENCE, program)


def test_contexts_for_every_type_only_hand_on_their_variable():
    assert App(Letrec("x1", "x2", Var("x2")), Var("x0")) in contexts(REFERENCE, NAT, 4)
    assert list(contexts(REFERENCE, NAT, 2)) == [Tick(Var("x0"))]


def test_the_smallest_cases_come_by_size_and_are_open():
    programs = list(itertools.islice(smallest_programs(REFERENCE), 300))
    assert [p.size() for p in programs] == sorted(p.size() for p in programs)
    assert {x for p in programs for x in p.term.fv} == {"x0", "x1", "x2"}
