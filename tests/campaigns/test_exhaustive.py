"""`fuzz --exhaustive` claims no more than it has checked."""

import json

from generators.enumerate import accepted, alphabet, candidates
from qetcheck.campaigns import fuzz
from qetcheck.reports.summary import summary
from qetcheck.reports.wording import conclusion
from theorems.reference import REFERENCE


def well_typed(size):
    every = [program for n in range(1, size + 1) for program in candidates(REFERENCE, n)]
    return sum(accepted(REFERENCE, program) for program in every)


def test_it_counts_the_well_typed_programs_alone(checked, monkeypatch):
    # The first candidate that clones a qubit is too large for a quick test.
    def stricter(calculus, program):
        return program.size() != 2 and accepted(calculus, program)

    monkeypatch.setattr("qetcheck.campaigns.cases.accepted", stricter)
    record, count = checked(None, exhaustive=4), well_typed(4) - len(candidates(REFERENCE, 2))
    assert record.conclusion() == "holds"
    assert conclusion(record).startswith(
        f"Theorem 4.2 holds of all {count:,} well-typed closed programs of up to 4 nodes, "
        f"over {alphabet(REFERENCE)}."
    )


def test_a_run_that_stops_short_is_undecided_and_claims_the_sizes_that_it_finished(checked):
    through = sum(len(candidates(REFERENCE, n)) for n in (1, 2, 3))
    record = checked(through + 5, exhaustive=4)
    report = summary(record)
    assert (report["verdict"], report["exhaustive"]["complete"]) == ("undecided", False)
    assert f"all {well_typed(3)} well-typed closed programs of up to 3 nodes" in conclusion(record)


def test_one_undecided_program_withholds_the_claim(checked, plugin):
    path = plugin(
        'seen = globals().setdefault("seen", []); seen.append(program)',
        'return undecided("no") if len(seen) == 2 else agree("m")',
    )
    record = checked(None, "planted", plugins=path, exhaustive=3)
    assert record.conclusion() == "undecided"
    assert "hold" not in conclusion(record)
    assert "1 case could not be decided" in conclusion(record)


def test_it_resumes(command):
    assert fuzz(exhaustive=3, time=0, out="c").verdict == "undecided"
    run = command("fuzz", "--exhaustive", 3, "--out", "c", "--jobs", 1, "--json")
    report = json.loads(run.stdout)["exhaustive"]
    assert run.returncode == 0
    assert (report["size"], report["programs"], report["complete"]) == (3, well_typed(3), True)


def test_it_finds_the_smallest_counterexample_first():
    result = fuzz(exhaustive=4, mutant="drop-tick", fail_fast=True, jobs=1, shrink_time=0)
    assert [failure.size for failure in result.counterexamples] == [2]
