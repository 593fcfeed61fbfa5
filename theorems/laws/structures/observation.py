"""Both sides of Theorem 4.2 observe a result alike, so a careless observer would hide any bug."""

import itertools
from typing import Any

import numpy as np

from generators.programs import transparent_program
from oracles import tolerance
from oracles.independent.dense import density
from oracles.meanings import ATTEMPTS, Meanings
from oracles.verdicts import Verdict, agree, disagree
from semantics.core.calculus import Calculus
from semantics.core.nodes import subterms
from semantics.limits.cost_structures import OBSERVANT, STRUCTURES, Subdensities
from semantics.program import Program
from semantics.source.syntax import Con, Ket, Term
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import theorem

_VISIBLE = 1e-6
"""A difference between two density matrices that no tolerance hides."""


@theorem("observation", PROGRAMS, transparent_program, weight=8)
def observation(calculus: Calculus, program: Program) -> Verdict:
    """observe V has mass 1, and tells apart results that differ: by their constructors and widths
    among sub-distributions, and by their first states too among sub-densities. Their products
    with a cost record that too."""
    for name, differ in (("distribution", _shapes_differ), ("density", _visibly_differ)):
        kost: Any = calculus[STRUCTURES][name]
        m = Meanings(calculus, program, kost, ATTEMPTS[0])
        records = {v: kost.observe(m.embed(v)) for _, v in m.limit().results}
        for record in records.values():
            if not tolerance.close(kost.mass(record), 1):
                return disagree("observed", "a record's mass is not 1", (name, kost.show(record)))
        for v, w in itertools.combinations(records, 2):
            if differ(v, w) and tolerance.equal(kost, records[v], records[w]):
                side = name, kost.show(records[v])
                return disagree("observed", "two results have one record", side)
    for name in ("cost_and_distribution", OBSERVANT):
        kost = calculus[STRUCTURES][name]
        if tolerance.equal(kost, kost.paid(1.0), kost.bottom):
            return disagree("observed", "a cost leaves no record", (name, kost.show(kost.bottom)))
    return agree("observed")


def _shapes_differ(v: Term, w: Term) -> bool:
    def shape(value: Term) -> list[object]:
        parts = [t for t in subterms(value) if isinstance(t, Con | Ket)]
        return [t.c if isinstance(t, Con) else t.state.width for t in parts]

    return shape(v) != shape(w)


def _visibly_differ(v: Term, w: Term) -> bool:
    states = [[t.state for t in subterms(value) if isinstance(t, Ket)] for value in (v, w)]
    return _shapes_differ(v, w) or any(
        np.abs(density(psi.amplitudes) - density(phi.amplitudes)).max() > _VISIBLE
        for psi, phi in itertools.islice(zip(*states, strict=True), Subdensities.STATES)
        if psi.width <= Subdensities.QUBITS
    )
