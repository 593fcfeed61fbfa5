"""States as Kψ/‖Kψ‖, for an exact matrix K and the states ψ of some variables."""

import attrs
import numpy as np

from semantics.core.errors import OutOfBudget
from semantics.exact.matrices import concatenate, identity, kron, norm2
from semantics.exact.numbers import Exact
from semantics.quantum.gates import Gate
from semantics.quantum.placement import Placed
from semantics.refinement.logic.literals import unitary

_ENTRIES = 2**20


@attrs.frozen(eq=False)
class Register:
    """K is `kraus` / √`norm2`, which keeps square roots out of it. ψ is the tensor product of the
    variables `inputs`."""

    kraus: Exact
    inputs: tuple[str, ...] = ()
    measured: tuple[Register, ...] = ()
    """‖Kψ‖ is the product of the norms of these."""
    norm2: Exact = attrs.Factory(lambda: Exact.of(1))
    other: tuple[tuple[Register, ...], Register] | None = None
    """For outcome 0 of a measurement: what had been measured before, and outcome 1."""

    @staticmethod
    def variable(x: str, width: int) -> Register:
        fitting(4**width)
        return Register(identity(2**width), (x,))

    @staticmethod
    def closed(column: Exact) -> Register:
        """The state in the direction of a column that is not 0."""
        if np.count_nonzero(written := column.written()) == 1:
            return Register(Exact.of(written.astype(int)))
        return Register(column, norm2=norm2(column))

    @property
    def width(self) -> int:
        return self.kraus.shape[0].bit_length() - 1

    def after(self, gate: Gate) -> Register:
        kraus = self.kraus
        for part in gate.parts if gate.width <= self.width else ():
            kraus = _act(part, kraus)
        return attrs.evolve(self, kraus=kraus)

    def tensor(self, other: Register) -> Register:
        fitting(int(np.prod(self.kraus.shape + other.kraus.shape)))
        inputs, measured = self.inputs + other.inputs, self.measured + other.measured
        return Register(kron([self.kraus, other.kraus]), inputs, measured, self.norm2 * other.norm2)

    def projected(self, b: int) -> Exact:
        """(|b⟩⟨b| ⊗ I) · kraus"""
        half = self.kraus.shape[0] // 2
        halves = [self.kraus[:half], self.kraus[half:]]
        halves[1 - b] = halves[1 - b] * 0
        return concatenate(halves)

    def probability(self, b: int) -> Exact:
        """Of a state that depends on no variable."""
        return norm2(self.projected(b)) / self.norm2

    def outcomes(self) -> list[Register]:
        """M₀ and M₁ of the state."""
        kraus = [self.projected(b) for b in (0, 1)]
        if not self.inputs:
            return [self if k.is_zero() else Register.closed(k) for k in kraus]
        one = Register(kraus[1], self.inputs, (), self.norm2)
        zero = Register(kraus[0], self.inputs, (), self.norm2, (self.measured, one))
        return [Register(r.kraus, r.inputs, (r,), r.norm2) for r in (zero, one)]


def _act(part: Placed, kraus: Exact) -> Exact:
    """The part applied to each column. The rows are first sorted by its qubits."""
    u, (rows, columns) = unitary(part), kraus.shape
    indices = np.arange(rows).reshape([2] * (rows.bit_length() - 1))
    order = np.moveaxis(indices, part.qubits, range(len(part.qubits))).ravel()
    size = rows >> len(part.controls)
    start = size * int("".join(map(str, (0, *part.controls))), 2)
    image = u @ kraus[order[start : start + size]].reshape(u.shape[0], -1)
    blocks = [image.reshape(size, columns)]
    if part.controls:
        blocks = [kraus[order[:start]], *blocks, kraus[order[start + size :]]]
    return concatenate(blocks)[np.argsort(order)]


def fitting(entries: int) -> None:
    if entries > _ENTRIES:
        raise OutOfBudget("too many qubits matter at once")
