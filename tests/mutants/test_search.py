"""Blind search, for one mutant of each kind. `qetcheck mutants` does it for all of them."""

import pytest

from theorems.framework.search import first_failure, search
from theorems.framework.setup import Setup
from theorems.framework.suite import check_property


@pytest.mark.parametrize("name", ["drop-tick", "tensor-reduces-backwards", "m0-both"])
def test_it_is_found_shrunk_and_blamed(name):
    catch = search(Setup(mutant=name), seed=1, seconds=600, shrink_seconds=600)
    assert catch.size <= 5
    assert catch.blamed


@pytest.mark.parametrize(
    ("name", "prop"),
    [
        ("fun-first", "corollary-4.3-cost"),
        ("calls-blind-to-conjugation", "corollary-4.3-value"),
        ("lambda-does-not-shadow", "renaming"),
        ("exponential-argument-unrestricted", "typing-soundness"),
        ("recursive-call-has-own-arrow", "typing-derivation"),
        ("branches-split-context", "well-typed"),
        ("tensor-ignores-layout", "quantum-rules"),
        ("rare-exit-closes-loop", "limits"),
    ],
)
def test_each_generator_reaches_a_bug_of_its_kind(name, prop):
    assert not isinstance(
        first_failure(Setup(mutant=name), 1, programs=3000, properties=(prop,)), int
    )


def test_an_explanation_that_does_not_end_leaves_the_catch_as_it_was(monkeypatch):
    def endless(*_):
        while True:
            pass

    monkeypatch.setattr("theorems.framework.search.explain", endless)
    monkeypatch.setattr("theorems.framework.search._EXPLAINING_SECONDS", 0.1)
    catch = search(Setup(mutant="drop-tick"), seed=1, seconds=600, shrink_seconds=0)
    assert (catch.size, catch.blamed) == (None, None)
    assert catch.property.startswith(("theorem", "corollary"))


def test_rules_that_refuse_everything_do_not_pass(tmp_path):
    plugin = tmp_path / "refusing.py"
    plugin.write_text(
        "from qetcheck.extend import *\n"
        "from generators.programs import closed_program\n"
        "@theorem('vacuous', PROGRAMS, closed_program)\n"
        "def vacuous(calculus, program):\n"
        "    return agree('refused')\n",
        encoding="utf-8",
    )
    with pytest.raises(pytest.fail.Exception, match="refuse nearly every case"):
        check_property("vacuous", Setup([plugin]), examples=10)
