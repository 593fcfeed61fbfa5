"""A solution case by case: its closed form, its best and worst input, and where it is infinite."""

import itertools
import math
from collections.abc import Hashable, Iterable, Mapping, Sequence

import attrs
import numpy as np

from semantics.core.binding import fresh, substitute
from semantics.cs import syntax as cs
from semantics.prover.search.inference.control.constraints import Cell, Node
from semantics.prover.search.inference.expressions import Expressions
from semantics.prover.search.inference.solutions import Solution
from semantics.prover.trusted.validity.theory import INTERNAL
from semantics.quantum.rounding import Amplitudes
from semantics.quantum.states import State
from semantics.refinement.logic.floating import dusted, kron

_SWEEPS = 12


@attrs.frozen
class Extreme:
    value: float
    states: Mapping[str, State]


@attrs.frozen
class Case:
    shapes: Mapping[str, cs.Term]
    """The constructors that some variables have."""
    widths: Mapping[str, tuple[int, int | None]]
    """The least and the greatest width of the states that matter; None if there is no greatest."""
    form: cs.Term
    best: Extreme | None = None
    worst: Extreme | None = None
    infinite: Sequence[State] = ()
    """A basis, on the states of `widths` together, of what an input of finite cost avoids."""


def cases(solution: Solution, spelling: Expressions) -> list[Case]:
    """Cases with the same form are merged, where they differ in the width of one state."""
    alike: dict[Hashable, list[Node]] = {}
    for node in solution.graph.roots:
        alike.setdefault(node.choices, []).append(node)
    found = [_case(solution, spelling, nodes) for nodes in alike.values()]
    for x in dict.fromkeys(x for case in found for x in case.widths):
        merged: list[Case] = []
        for case in sorted(found, key=lambda case: case.widths.get(x, (0,))[0]):
            i = next((i for i, earlier in enumerate(merged) if _adjoins(earlier, case, x)), None)
            if i is None:
                merged.append(case)
            else:
                span = merged[i].widths[x][0], case.widths[x][1]
                merged[i] = attrs.evolve(merged[i], widths={**case.widths, x: span})
        found = merged
    if len({case.form for case in found}) == 1 and not any(
        found[0].form.fv & v.fv for v in found[0].shapes.values()
    ):
        return [attrs.evolve(found[0], shapes={}, widths=dict.fromkeys(found[0].widths, (1, None)))]
    return found


def _adjoins(a: Case, b: Case, x: str) -> bool:
    if (a.form, a.shapes) != (b.form, b.shapes) or x not in a.widths:
        return False
    return {**a.widths, x: b.widths[x]} == b.widths and a.widths[x][1] == b.widths[x][0] - 1


def _case(solution: Solution, spelling: Expressions, nodes: Sequence[Node]) -> Case:
    node, value = nodes[0], solution.values[Cell(nodes[0], 0)]
    graph, root = solution.graph, solution.graph.system.root
    made = {x: (sort, c) for x, sort, c in node.choices if isinstance(c, str)}

    def shape(x: str) -> cs.Term:
        if x not in made:
            return cs.Var(x)
        pattern = next(v for v, _ in graph.theory.patterns(x, made[x][0]) if v.c == made[x][1])
        return cs.Con(pattern.c, tuple([shape(min(field.fv)) for field in pattern.args]))

    shapes = {x: shape(x) for x in root.parameters if x in made}
    widths = {x: (w, None if w == node.reach(x) else w) for x, w in node.widths.items()}
    form = spelling.pieces(nodes)
    names = _readable(root.parameters, [form, *shapes.values()])
    case = Case(
        {x: substitute(v, names) for x, v in shapes.items()},
        {names.get(x, x): span for x, span in widths.items()},
        substitute(form, names),
    )
    finite = value.infinite.complement.columns
    if nodes[1:] or not finite.size:
        return case
    case = attrs.evolve(case, infinite=[tidy_state(v) for v in _echelon(value.infinite.columns).T])
    a = value.approximate[0].get((), 0 * kron([]))
    if set(value.components[0]) - {()} or not (case.infinite or case.form.fv):
        return case
    a = a if len(a) == node.dimension else np.zeros((node.dimension,) * 2, dtype=np.complex128)
    penalty = value.infinite.projector.approximate()
    leading = {x: least for x, (least, _) in case.widths.items()}

    def extreme(sign: int) -> Extreme:
        states = lowest(sign * a, finite if sign > 0 else np.eye(len(a)), sign * penalty, leading)
        vector = kron([psi.amplitudes[:, None] for psi in states.values()])[:, 0]
        endless = np.linalg.norm(penalty @ vector) > 1e-6
        return Extreme(math.inf if endless else float(np.vdot(vector, a @ vector).real), states)

    return attrs.evolve(case, best=extreme(1), worst=extreme(-1))


def _readable(parameters: Iterable[str], terms: Sequence[cs.Term]) -> dict[str, str]:
    """Names such as n1 for the fields of n."""
    names = {x: x for x in parameters}
    for x in sorted({x for t in terms for x in t.fv} - set(names)):
        names[x] = fresh(x.partition(INTERNAL)[0], names.values())
    return names


def lowest(
    a: Amplitudes, basis: np.ndarray, infinite: Amplitudes, widths: Mapping[str, int]
) -> dict[str, State]:
    """A state for each variable, on which A + ∞·`infinite` is low, within the span of `basis`.

    For one variable it is the lowest. Several are not entangled with each other, so from the
    lowest eigenvector each is improved in turn.
    """
    a = a + 1e3 * (1 + np.abs(a).sum()) * infinite
    values, vectors = np.linalg.eigh(basis.conj().T @ a @ basis)
    ties = np.abs(values - values[0]) <= 1e-12 * np.abs(values).max()
    vector, sizes = _echelon(basis @ vectors[:, ties])[:, 0], [2**w for w in widths.values()]
    split = vector.reshape(sizes)
    parts = [
        np.linalg.svd(np.moveaxis(split, i, 0).reshape(d, -1))[0][:, 0] for i, d in enumerate(sizes)
    ]
    for _, i in itertools.product(range(_SWEEPS if sizes[1:] else 0), range(len(sizes))):
        free = np.eye(sizes[i], dtype=np.complex128)
        k = kron([free if j == i else part[:, None] for j, part in enumerate(parts)])
        parts[i] = np.linalg.eigh(k.conj().T @ a @ k)[1][:, 0]
    return {x: tidy_state(part) for x, part in zip(widths, parts, strict=True)}


def _echelon(columns: Amplitudes) -> Amplitudes:
    """An orthonormal basis of the same span that is as near to the standard one as can be."""
    rest, found = columns @ columns.conj().T, []
    for _ in range(columns.shape[1]):
        weights = np.diagonal(rest).real
        v = rest[:, np.argmax(weights > weights.max() * 0.999)]
        found.append(v / np.linalg.norm(v))
        rest = rest - np.outer(found[-1], found[-1].conj())
    return np.array(found, dtype=np.complex128).reshape(-1, len(columns)).T


def tidy_state(vector: Amplitudes) -> State:
    """Without noise, and with its first amplitude real."""
    vector = dusted(vector)
    first = vector[np.flatnonzero(vector)[0]]
    vector = vector * abs(first) / first / np.linalg.norm(vector)
    return State.of(dusted(np.stack([vector.real, vector.imag])).T @ [1, 1j])
