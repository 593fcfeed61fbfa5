"""The side conditions of figure 9: their oracles on cases written out here, and their samples."""

import math

import pytest

from oracles.refinement.chains import falls, inadmissible
from oracles.refinement.conjectures import well_formed
from oracles.refinement.membership import Sampler
from oracles.refinement.sorts import Sorts
from semantics.core.types import NAT, Q, Signature
from semantics.cs import syntax as cs
from semantics.refinement.logic.syntax import (
    Binding,
    Compare,
    Context,
    Forall,
    Probability,
    unrefined,
)
from theorems.framework.properties import PROPERTIES
from theorems.reference import REFERENCE
from theorems.refinement.domains import EXPRESSIONS, LAST_TYPES, TYPINGS
from theorems.refusal import REFUSED


@pytest.mark.parametrize(
    ("written", "lacks"),
    [
        ("{z : K | z <= 1}", None),
        ("{z : K | z <= 1 or 1 < z}", None),
        ("{z : K | z = 0 or 2 < z}", None),
        ("{z : K | 1 <= z}", 0),
        ("{z : K | z < 2}", 2),
        ("{z : K | z != inf}", math.inf),
        ("{z : K | (if z < 1 then 0 else 2) <= 1}", 1),
        ("(n : Nat) => {z : K | n <= 1 or z < 1}", 1),
        ("{z : K | exists r : R. z <= r and r < inf}", math.inf),
        ("forall n : Nat. {z : K | n <= z}", 0),
    ],
)
def test_what_an_inadmissible_type_lacks(written, lacks):
    case = LAST_TYPES.read(REFERENCE, f"claim assume v : {written} |- 0.0 : K", "case.qet")
    theta, v = LAST_TYPES.instance(case)
    gap = inadmissible(Sampler(REFERENCE, case), theta, v.type)
    assert (gap and gap.supremum) == lacks


@pytest.mark.parametrize(
    ("e", "grows"),
    [("z + y", True), ("min(z, y) - 3", True), ("2 - z", False), ("z * (y - 1)", False)],
)
def test_whether_an_expression_grows(e, grows):
    case = EXPRESSIONS.read(REFERENCE, f"claim assume y : Nat, z : K |- num({e}) : K", "case.qet")
    theta, z = EXPRESSIONS.instance(case)
    assert (
        falls(Sampler(REFERENCE, case), theta, z.name, case.claim.judgment.term) is None
    ) == grows


@pytest.mark.parametrize(
    ("name", "claim"),
    [
        ("admissibility", "assume v : {n : Nat | n < 0} => {z : K | z < 1} |- 0.0 : K"),
        ("admissibility", "assume y : {n : Nat | n < 0}, v : {z : K | z < 1} |- 0.0 : K"),
        ("monotonicity", "assume y : {n : Nat | n < 0}, z : K |- num(z + y) : K"),
    ],
)
def test_without_a_sample_it_is_undecided(name, claim):
    prop = REFERENCE[PROPERTIES][name]
    verdict = prop.check(REFERENCE, prop.domain.read(REFERENCE, f"claim {claim}", "case.qet"))
    assert (verdict.decided, verdict.method) == (False, "no sample fits")


def test_a_variable_has_the_sort_of_its_innermost_binder():
    x = cs.Var("x")
    phi, state = Compare("<=", Probability(0, x), cs.Real(1.0)), Binding("x", unrefined(Q))

    def formed(*entries):
        return Sorts(Signature(REFERENCE, ())).context(Context(entries))

    assert formed(state, phi)
    assert formed(Binding("x", unrefined(NAT)), Forall("x", Q, phi))
    assert not formed(state, Forall("x", NAT, phi))


def test_generated_judgments_are_well_formed(run):
    for case, _, _ in [*run("refinement-renaming"), *run("refinement-soundness")]:
        assert well_formed(REFERENCE, case), TYPINGS.show(REFERENCE, case)


@pytest.mark.parametrize("name", ["formation", "admissibility"])
def test_many_cases_are_flawed_and_refused(run, name):
    assert sum(v.method == REFUSED for _, v, _ in run(name)) >= 0.3 * len(run(name))


@pytest.mark.parametrize(
    ("name", "claim"),
    [
        ("admissibility", "assume n : Nat, v : forall r : R. {z : K | z <= n^r} |- 0.0 : K"),
        ("formation", "let f = (\\x. 0)@[0.0] in 0.0 : K"),
    ],
)
def test_the_oracle_raises_no_false_alarm(name, claim):
    prop = REFERENCE[PROPERTIES][name]
    assert not prop.check(REFERENCE, prop.domain.read(REFERENCE, f"claim {claim}", "c.qet")).failed
