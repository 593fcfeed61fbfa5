"""Each law catches a planted bug, and its counterexample is small and survives storage."""

import pytest

from semantics.core.budget import deep
from semantics.core.calculus import Calculus
from theorems import laws
from theorems.framework.hunting import Failure, first_failure
from theorems.framework.mutation import MUTANTS
from theorems.framework.properties import PROPERTIES
from theorems.framework.setup import Setup
from theorems.framework.shrinking import shrink

OWN = Calculus().extended(*laws.MODULES)

CATCHES = {
    "barycentric-laws": [
        "zero-times-infinity",
        "weight-by-subtraction",
        "expectation-conditioned",
        "common-outcomes-overwritten",
        "paired-cost-weights-swapped",
        "tiny-weight-dropped",
        "almost-sure-termination",
    ],
    "kegelspitze-laws": ["density-without-conjugate"],
    "cost-structure-laws": ["costs-combine-by-max", "probability-adds-costs"],
    "limits": [
        "divergence-is-infinite",
        "loop-paid-once",
        "rare-exit-closes-loop",
        "paths-do-not-add",
        "infinite-cost-skipped",
        "lost-mass-restored",
        "light-elements-dropped",
        "rare-tick-in-closed-loop",
    ],
    "lemma-a.1": ["normal-forms-vanish"],
    "lemma-a.2": ["step-cost-unweighted", "multiset-is-a-set"],
    "lemma-a.3": ["waiting-costs"],
    "lemma-a.5": ["last-copy-wins"],
    "quantum-rules": [
        "gate-transposed",
        "gate-on-last-qubits",
        "wide-circuit-partly-applied",
        "placement-sorted",
        "small-amplitudes-flushed",
        "tensor-conjugates",
        "last-qubit-decides",
        "nearly-certain-is-certain",
        "collapse-unnormalised",
        "collapse-ignores-entanglement",
        "impossible-outcome-is-zero",
        "control-values-reversed",
        "idle-width-ignored",
        "tensor-ignores-layout",
        "near-basis-ancilla-snapped",
    ],
    "determinism": ["function-reduced-first"],
    "renaming": [
        "lambda-does-not-shadow",
        "letrec-name-does-not-shadow",
        "pattern-captures-continuation",
        "inner-letrec-joins-outer",
        "only-first-field-shadows",
    ],
    "conservation-of-mass": ["imaginary-parts-ignored"],
    "typing-soundness": [
        "default-reuses-scrutinee",
        "tensor-shares-context",
        "constructor-shares-context",
        "field-types-unchecked",
        "anything-is-measured",
        "exponential-argument-unrestricted",
        "capture-is-no-use",
        "letrec-captures-qubits",
        "scrutinee-stays-usable",
        "branch-types-may-differ",
        "quantum-data-field-copyable",
        "default-variable-copyable",
        "only-neighbours-split",
        "case-removes-uses-by-name",
        "recursive-call-has-own-arrow",
    ],
    "cs-type-soundness": [
        "cs-cost-has-any-type",
        "cs-weight-has-any-type",
        "cs-recursion-at-any-type",
        "cs-constant-outside-carrier",
        "cs-operand-is-any-term",
        "cs-default-sees-pattern",
    ],
    "cs-operators": ["every-cost-is-one", "infinity-absorbs-rest", "weight-of-collapse-is-certain"],
    "kleene-iterates": ["iterates-start-at-infinity", "divergence-is-free"],
    "unfolding": ["later-arguments-reversed"],
    "simplifier": [
        "inlining-captures",
        "known-default-left-unbound",
        "merged-costs-multiply",
        "similar-branches-merge",
        "eta-ignores-operand",
        "eta-frees-parameter",
        "changing-argument-specialised",
        "case-binds-in-place",
    ],
    "round-trip": ["notation-clash"],
    "well-typed": ["branches-split-context", "cs-outer-assumption-wins"],
}
PAIRS = [(name, mutant) for name, mutants in CATCHES.items() for mutant in mutants]


def test_every_law_and_every_mutant_is_listed():
    assert set(OWN[PROPERTIES]) <= set(CATCHES)
    assert set(OWN[MUTANTS]) <= {mutant for _, mutant in PAIRS}


@pytest.mark.parametrize(("name", "mutant"), PAIRS)
def test_law_catches_mutant(name, mutant):
    setup = Setup(mutant=mutant)
    failure = first_failure(setup, seed=1, programs=400, properties=(name,))
    assert isinstance(failure, Failure)
    calculus, prop = setup.calculus(), failure.property
    case, verdict = deep(shrink)(prop, calculus, failure.case, failure.verdict, seconds=600)
    assert prop.domain.whole_size(case) <= 25

    # The clash of notations is a fault in storage itself.
    storing = Setup().calculus() if name == "round-trip" else calculus
    stored = prop.domain.read(storing, prop.domain.show(storing, case), "case.qet")
    assert prop.check(calculus, stored).kind == verdict.kind
    if not calculus[MUTANTS][mutant].rule.family.name.endswith("typing"):
        assert not prop.check(Setup().calculus(), stored).failed
