"""Each named mutant has a stored counterexample, so checking them all takes no search."""

import contextlib
import functools
from pathlib import Path

import pytest

import theorems.mutants
from semantics.core.budget import deep
from semantics.core.errors import InputError
from theorems.framework.counterexamples import Header, property_of
from theorems.framework.mutation import MUTANTS
from theorems.framework.properties import PROPERTIES
from theorems.reference import REFERENCE

FOLDER = Path(theorems.mutants.__file__).with_name("witnesses")
WITNESSES = sorted(path.stem for path in FOLDER.glob("*.qet"))
"""MUTANT, or MUTANT.PROPERTY where a property would otherwise have none."""


@functools.cache
def witness(name):
    """The property, the calculus with the mutant planted, and the text of the case."""
    text = (FOLDER / f"{name}.qet").read_text(encoding="utf-8")
    header = Header.read(text, name)
    assert header.setup.mutant == name.partition(".")[0]
    return property_of(header), header.setup.calculus(), text


def fails(prop, calculus, text):
    return prop.check(calculus, prop.domain.read(calculus, text, "witness.qet")).failed


@pytest.mark.parametrize("name", WITNESSES)
@deep
def test_the_witness_fails_with_the_mutant_and_only_with_it(name):
    prop, planted, text = witness(name)
    assert fails(prop, planted, text)
    with contextlib.suppress(InputError):  # the paper's rules refuse what a lax one lets through
        assert not fails(prop, REFERENCE, text)


@pytest.mark.parametrize("name", REFERENCE[PROPERTIES])
@deep
def test_every_property_can_fail(name):
    prop = REFERENCE[PROPERTIES][name]
    cases = sorted(map(witness, WITNESSES), key=lambda w: w[0].holds is not prop.holds)
    assert any(fails(prop, planted, text) for p, planted, text in cases if p.domain is prop.domain)


def test_every_mutant_has_a_witness():
    assert set(REFERENCE[MUTANTS]) - set(WITNESSES) == set()


def test_each_mutant_replaces_a_rule_that_exists():
    rules = {rule.name for rule in REFERENCE.rules}
    assert [m.name for m in REFERENCE[MUTANTS].values() if m.rule.name not in rules] == []
