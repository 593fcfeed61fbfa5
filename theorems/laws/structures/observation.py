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
from semantics.core.nodes import bottom_up, size, subterms
from semantics.limits.cost_structures import OBSERVANT, STRUCTURES, Subdensities
from semantics.limits.data import dissect
from semantics.program import Program
from semantics.quantum.gates import FIXED, Gate
from semantics.source.syntax import Con, Ket, Term
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import theorem

_VISIBLE = 1e-6
"""A difference between two density matrices that no tolerance hides."""
_TURNS = FIXED["X"], FIXED["Z"], FIXED["S"]


@theorem("observation", PROGRAMS, transparent_program, weight=8)
def observation(calculus: Calculus, program: Program) -> Verdict:
    """observe V has mass 1 and no cost, and tells apart results that differ: by their constructors
    and widths among sub-distributions, and by their first states too among sub-densities. Their
    products with a cost record that too. A result is shown as it would be written."""
    m = Meanings(calculus, program, calculus[STRUCTURES][OBSERVANT], ATTEMPTS[0])
    values = [v for _, v in m.limit().results]
    values += [_after(u, values[0]) for u in _TURNS if values]
    for v in values:
        found = dissect(m.embed(v))[0], getattr(m.embed(v), "size", 1)
        if found != (_written(v), size(v)) and all(type(t) in (Con, Ket) for t in subterms(v)):
            return disagree("observed", "a result is misread", ("as", found), ("for", _written(v)))
    for name, differ in (("distribution", _shapes_differ), ("density", _visibly_differ)):
        kost: Any = calculus[STRUCTURES][name]
        records = {v: kost.observe(m.embed(v)) for v in values}
        for record in (*records.values(), kost.constant(1.0)):
            if not tolerance.close(kost.mass(record), 1):
                return disagree("observed", "a record's mass is not 1", (name, kost.show(record)))
        for (v, a), (w, b) in itertools.combinations(records.items(), 2):
            if differ(v, w) and tolerance.equal(kost, a, b):
                return disagree("observed", "two results have one record", (name, kost.show(a)))
    return _costs(calculus, [m.embed(v) for v in values[:1]])


def _costs(calculus: Calculus, values: list[Any]) -> Verdict:
    for name in ("cost", "cost_and_distribution", OBSERVANT):
        kost = calculus[STRUCTURES][name]
        elements = [kost.bottom, kost.paid(2.0), *map(kost.observe, values)]
        for a, b in itertools.combinations(elements, 2):
            if tolerance.equal(kost, a, b) or kost.show(a) == kost.show(b):
                return disagree("observed", "a cost leaves no record", (name, kost.show(a)))
        free = kost.numeric or not any(a[0] for a in (*elements[2:], kost.constant(1.0)))
        if not free or kost.numeric != (name == "cost"):
            return disagree("observed", "observing has a cost", (name, kost.show(elements[-1])))
    return agree("observed")


def _after(u: Gate, v: Term) -> Term:
    """With the gate applied to each of its states."""
    return bottom_up(v, lambda t: Ket(t.state.after(u)) if isinstance(t, Ket) else t)


def _written(v: Any) -> str:
    if isinstance(v, Ket):
        return "|1 qubit>" if v.state.width == 1 else f"|{v.state.width} qubits>"
    if getattr(v, "c", "") == "s":
        return str(size(v) - 1)
    operands = ", ".join(map(_written, v.children()))
    return f"{getattr(v, 'c', '')}({operands})".removesuffix("()")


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
