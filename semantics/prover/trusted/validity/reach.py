"""How much of each variable a term looks at."""

from collections.abc import Iterable, Mapping, Sequence

from semantics.core.nodes import Node
from semantics.cs import syntax as cs
from semantics.refinement.logic.syntax import Cases, Expectation, Narrow, Probability, spine

Reach = dict[str, int]
"""For each variable that matters: how many leading qubits matter, of it or of the states in it."""

Calls = Mapping[str, Sequence[int | None]]
"""The same for the parameters of known functions. None marks one that does not matter."""


def reach(t: Node, calls: Calls, qubits: int = 0) -> Reach:
    """What it takes to know the number, the formula, or the first `qubits` of the value `t`."""
    match t:
        case cs.Var(x):
            return {x: qubits}
        case cs.Unitary(gate, v):
            return reach(v, calls, max(qubits, gate.width)) if qubits else {}
        case cs.Tensor(left, right):
            beyond = max(0, qubits - _least_width(left))
            return joined([reach(left, calls, qubits), reach(right, calls, beyond)])
        case cs.Bary(left, v, right):
            return joined([reach(left, calls), reach(v, calls, 1), reach(right, calls)])
        case Probability(_, v):
            return reach(v, calls, 1)
        case Narrow(v, k):
            return reach(v, calls, k + 1)
        case Expectation(observable, states):
            return _each(states, observable.qubits, calls)
        case cs.Case() | Cases():
            arms = [
                (reach(t.match, calls, qubits), t.xs),
                (reach(t.default, calls, qubits), (t.y,)),
            ]
            inside = max([found.pop(x, 0) for found, xs in arms for x in xs])
            return joined([reach(t.scrutinee, calls, inside), *[found for found, _ in arms]])
        case cs.App():
            f, arguments = spine(t)
            return _each(arguments, calls.get(getattr(f, "name", ""), ()), calls)
    return joined([reach(child, calls, qubits) for child in t.children()])


def joined(reaches: Iterable[Reach]) -> Reach:
    most: Reach = {}
    for found in reaches:
        for x, qubits in found.items():
            most[x] = max(qubits, most.get(x, 0))
    return most


def _each(values: Sequence[cs.Term], needs: Sequence[int | None], calls: Calls) -> Reach:
    pairs = zip(values, needs, strict=False)
    return joined([reach(v, calls, qubits) for v, qubits in pairs if qubits is not None])


def _least_width(v: cs.Term) -> int:
    match v:
        case cs.Ket(state):
            return state.width
        case cs.Unitary() | cs.Collapse() | cs.Tensor():
            return sum([_least_width(operand) for operand in v.children()])
    return 1
