"""How long `qetcheck infer` takes on the gallery, and on loops over 5 and 6 qubits.

The method is that of verify.py. The loops have no structure to exploit: each round applies layers
of rotations and CNOTs to all their qubits, so the answer is a dense matrix.
"""

import sys
import tempfile
from pathlib import Path

from verify import EXAMPLES, TARGET, table

GALLERY = {
    "repeat_until_success": "rus",
    "hadamard_walk": "with_coin",
    "teleportation": "teleport",
    "coupon_collector": "collect",
    "random_walk": "walk",
    "branching_process": "family",
}


def dense_loop(qubits: int) -> str:
    gates = [
        f"Ry({0.3 + 0.4 * q + layer})@{q}; T@{q}; CNOT@({q},{(q + 1) % qubits})"
        for layer in range(3)
        for q in range(qubits)
    ]
    body = "case tick (meas x) of { inj0(y) -> y | inj1(y) -> go (H (Mix y)) }"
    return f"gate Mix = {'; '.join(gates)}\ndef loop : Q -o Q = letrec go x = {body}\n"


def main() -> bool:
    jobs: list[tuple[str, float, tuple[str | Path, ...]]] = [
        (file, TARGET, ("infer", EXAMPLES / "gallery" / f"{file}.qet", name))
        for file, name in GALLERY.items()
    ]
    with tempfile.TemporaryDirectory() as folder:
        for qubits in (5, 6):
            path = Path(folder, f"{qubits}.qet")
            path.write_text(dense_loop(qubits), encoding="utf-8")
            jobs.append((f"a loop over {qubits} qubits", 10, ("infer", path, "loop")))
        return table(jobs)


if __name__ == "__main__":
    sys.exit(not main())
