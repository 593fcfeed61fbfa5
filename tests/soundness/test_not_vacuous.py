"""The generated judgments are worth checking, and a pass is never had for nothing."""

import pytest

from generators.choices import Choose
from generators.options import Options
from oracles.refinement import substitutions
from oracles.refinement.membership import ACCEPTED, TIGHT
from oracles.verdicts import Status
from semantics.core.binding import substitute
from semantics.core.nodes import Variable, subterms
from semantics.prover.trusted.validity.theory import VALIDITY
from semantics.refinement.rules.admissibility import ADMISSIBILITY
from semantics.refinement.rules.judgments import Rejected
from semantics.refinement.rules.subtyping import SUBTYPING
from semantics.refinement.rules.typing import REFINING
from semantics.source.syntax import Letrec
from theorems.framework.properties import PROPERTIES
from theorems.reference import REFERENCE
from theorems.refusal import REFUSED

RESULTS = ["refinement-soundness", "subtyping-soundness", "refinement-corollary"]
LEMMAS = ["term-substitution", "formula-substitution", "type-substitution"]


def share(rows, test):
    return sum(bool(test(verdict)) for _, verdict, _ in rows) / len(rows)


@pytest.mark.parametrize("name", RESULTS + LEMMAS)
def test_it_holds_and_is_mostly_decided(run, name):
    assert not share(run(name), lambda v: v.failed)
    assert share(run(name), lambda v: v.decided) >= (0.5 if "subtyping" in name else 0.8)


@pytest.mark.parametrize("name", RESULTS)
def test_many_are_accepted_and_many_are_refused_and_false(run, name):
    assert share(run(name), lambda v: v.decided and ACCEPTED in v.tags) >= 0.15
    assert share(run(name), lambda v: v.method == REFUSED) >= 0.15


@pytest.mark.parametrize("name", ["refinement-soundness", "refinement-corollary"])
def test_many_accepted_bounds_are_tight(run, name):
    accepted = [row for row in run(name) if ACCEPTED in row[1].tags]
    assert share(accepted, lambda v: TIGHT in v.tags) >= 0.2


def test_every_rule_is_used_by_an_accepted_judgment(run):
    used = {rule for name in RESULTS for _, v, rules in run(name) if v.decided for rule in rules}
    families = (REFINING, SUBTYPING, ADMISSIBILITY, VALIDITY)
    assert {rule.name for rule in REFERENCE.rules if rule.family in families} - used == set()


def test_the_corollary_covers_cost_value_and_recursion(run):
    accepted = [case.claim.quantity for case, v, _ in run("refinement-corollary") if v.decided]
    assert {quantity.kind for quantity in accepted} == {"cost", "value", "probability"}
    assert any(isinstance(t, Letrec) for quantity in accepted for t in subterms(quantity.term))


@pytest.mark.parametrize("name", RESULTS)
def test_a_checker_that_refuses_everything_passes_only_what_is_false(run, name):
    def refuse(*_):
        raise Rejected("no")

    rules = [
        r.family.rule(r.key)(refuse) for r in REFERENCE.rules if r.family in (REFINING, SUBTYPING)
    ]
    calculus = REFERENCE.extended(*rules)
    for case, verdict, _ in run(name)[:15]:
        assert calculus[PROPERTIES][name].check(calculus, case).decided == (
            verdict.method == REFUSED
        )


def capturing(t, sigma):
    if isinstance(t, Variable):
        return substitute(t, sigma)
    inner = [(u, {x: v for x, v in sigma.items() if x not in bound}) for _, u, bound in t.scopes()]
    return t.with_children([capturing(*pair) for pair in inner])


def ignoring_binders(t, sigma):
    if isinstance(t, Variable):
        return substitute(t, sigma)
    return t.with_children([ignoring_binders(u, sigma) for u in t.children()])


@pytest.mark.parametrize("wrong", [capturing, ignoring_binders])
@pytest.mark.parametrize("name", LEMMAS)
def test_each_lemma_notices_a_wrong_substitution(monkeypatch, name, wrong):
    monkeypatch.setattr(substitutions, "substitute", wrong)
    prop = REFERENCE[PROPERTIES][name]
    cases = (prop.generate(Choose.seeded(i), REFERENCE, Options()) for i in range(200))
    assert any(prop.check(REFERENCE, case).failed for case in cases)


@pytest.mark.parametrize(
    ("family", "key"), [(REFINING, "add"), (REFINING, "sub"), (SUBTYPING, "ba"), (SUBTYPING, "tr")]
)
def test_a_rule_that_always_refuses_is_a_failure(family, key):
    def refuse(*_):
        raise Rejected("no")

    prop = REFERENCE[PROPERTIES]["refinement-derivable"]
    case = prop.domain.read(REFERENCE, "claim 1 +^ 0 : {z : K | z <= 0}", "case.qet")
    assert prop.check(REFERENCE, case).status is Status.AGREE
    assert prop.check(REFERENCE.extended(family.rule(key)(refuse)), case).failed
