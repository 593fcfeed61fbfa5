import attrs

from oracles.verdicts import disagree, undecided
from qetcheck.campaigns.findings import MOST_CAUSES, Finding, Stage, Triage, related
from qetcheck.campaigns.storage import rows
from qetcheck.campaigns.tally import OTHER, Measure, Tally


def failure(n, *rules, kind="differ"):
    verdict = disagree("solved", kind, ("left", 1))
    return Finding(n, Stage.WAITING, "p", verdict, f"case {n}", 50, rules=rules)


def shrink(triage, suspect):
    [saved] = triage.at(Stage.SAVED)
    triage.settle(attrs.evolve(saved, stage=Stage.SHRUNK, rules=(suspect,), suspects=(suspect,)))


def counts(triage):
    return {cause.n: cause.failures for cause in triage.causes()}


def test_two_bugs_with_one_symptom_are_two_causes():
    triage = Triage([])
    for n, rules in enumerate([("tick", "meas"), ("tick",), ("meas",), ("meas", "app")]):
        triage.add(failure(n, *rules))
    shrink(triage, "tick")
    shrink(triage, "meas")
    triage.add(failure(4, "tick"))
    assert counts(triage) == {0: 3, 2: 2}
    assert not triage.at(Stage.WAITING, Stage.SAVED)


def test_a_failure_that_shrinks_to_a_known_cause_joins_it():
    triage = Triage([])
    for n, rule in enumerate(["tick", "meas"]):
        triage.add(failure(n, rule))
        shrink(triage, "tick")
    assert counts(triage) == {0: 2}


def test_symptoms_are_kept_apart_and_causes_are_few():
    triage = Triage([])
    for n in range(10):
        triage.add(failure(n, f"rule {n}"))
        if triage.at(Stage.SAVED):
            shrink(triage, f"rule {n}")
    triage.add(failure(10, "rule 0", kind="stuck"))
    assert len(triage.causes()) == MOST_CAUSES + 1
    assert sum(counts(triage).values()) == 11


def test_symptoms_of_one_bug_are_shown_together():
    suspects = [("a", "b"), ("c",), ("b", "a"), (), ()]
    causes = [attrs.evolve(failure(n), suspects=s) for n, s in enumerate(suspects)]
    assert [[cause.n for cause in group] for group in related(causes)] == [[0, 2], [1], [3], [4]]


def test_a_finding_survives_storage():
    assert rows.decoded(rows.encoded(failure(3, "a", "b")), Finding) == failure(3, "a", "b")


def test_a_reason_for_each_case_does_not_grow_the_tally():
    batch, total = Tally(), Tally()
    for n in range(1000):
        batch.count("p", undecided(f"skipped: number {n}"))
    total.add(batch)
    reasons = total.of("p")[Measure.REASON]
    assert (len(reasons), reasons[OTHER], reasons.total()) == (201, 800, 1000)
