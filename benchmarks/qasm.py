"""The exact answer for OpenQASM files, beside Qiskit Aer's 10,000 shots; and wide circuits.

    python benchmarks/qasm.py [FOLDER]      (default: examples/qasm)

Both start from the file's text in a warm process on one thread. Ours compiles it and evaluates
both semantics. Aer's loads it, transpiles it only if it must, and samples. Times are the least CPU
time of three runs. A wide circuit is run once by the command, start-up included.
"""

import json
import math
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

SHOTS = 10_000


def least_time(work: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def sample(text: str) -> None:
    from qiskit import qasm2, qasm3, transpile
    from qiskit_aer import AerError, AerSimulator

    if "OPENQASM 2" in text:
        circuit = qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    else:
        circuit = qasm3.loads(text)
    simulator = AerSimulator(max_parallel_threads=1, seed_simulator=1)
    try:
        result = simulator.run(circuit, shots=SHOTS).result()
    except AerError:
        circuit = transpile(circuit, simulator, optimization_level=0)
        result = simulator.run(circuit, shots=SHOTS).result()
    if not result.success:
        raise AerError(result.status)


def beside_aer(path: Path) -> str:
    from qetcheck.loading import load_text
    from qetcheck.running import Run
    from semantics.core.errors import InputError
    from semantics.paper import PAPER

    def solve() -> Run:
        return load_text(text, PAPER, file=str(path)).run(PAPER)

    text = path.read_text(encoding="utf-8")
    try:
        run = solve()
    except InputError as error:
        return f"refused: {error.message}"
    ours = least_time(solve)
    row = f"{ours * 1000:9.1f}" + ("" if run.method == "solved" else " (not exact)")
    if not math.isclose(run.operational.termination.lower, 1):
        return f"{row}  Aer would not end"
    try:
        theirs = least_time(lambda: sample(text))
    except Exception as error:
        return f"{row}  Aer cannot run it ({type(error).__name__})"
    return f"{row}{theirs * 1000:9.1f}{ours / theirs:9.2f}"


def wide_circuit(qubits: int, gates: int, midway: int, final: int) -> str:
    """Random gates, with `midway` evenly spaced measurements and `final` ones at the end."""
    rng = random.Random(1)
    lines = ["OPENQASM 2.0;", 'include "qelib1.inc";', f"qreg q[{qubits}];"]
    lines += [f"creg c[{midway + final}];", "h q;"]
    spacing = gates // (midway + 1) + 1
    for k in range(qubits, gates):
        a, b = rng.sample(range(qubits), 2)
        rotation = f"r{rng.choice('xyz')}({rng.uniform(0, math.tau)}) q[{a}];"
        lines.append(rng.choice([f"cx q[{a}], q[{b}];", rotation]))
        if k % spacing == 0:
            lines.append(f"measure q[{a}] -> c[{k // spacing - 1}];")
    lines += [f"measure q[{k}] -> c[{midway + k}];" for k in range(final)]
    return "\n".join(lines)


def by_command(text: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path, report = Path(folder, "wide.qasm"), Path(folder, "report.json")
        path.write_text(text, encoding="utf-8")
        with report.open("w") as out:
            command = [sys.executable, "-m", "qetcheck", "run", str(path), "--json"]
            usage = os.wait4(subprocess.Popen(command, stdout=out).pid, 0)[2]
        run = json.loads(report.read_text())
    seconds, megabytes = usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024
    outcomes = len(run["operational"]["outcomes"])
    return f"{seconds:.1f} s, {megabytes:.0f} MB, {outcomes} outcomes, {run['method']}"


def nested_loops(depth: int) -> float:
    """The time to import `while` loops that all test one counter."""
    from qetcheck.qasm import compile_qasm

    body = "h q; b = measure q; if (b) n += 1;"
    text = f"qubit q; bit b; int n; {'while (n < 1) { ' * depth} {body} {'}' * depth}"
    return least_time(lambda: compile_qasm(text).source())


def main() -> None:
    for library in ("OPENBLAS", "OMP", "MKL", "RAYON"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    # First, since a child's peak memory starts from its parent's.
    for qubits, midway, final in ((16, 3, 2), (16, 0, 16), (20, 0, 20)):
        name = f"{qubits} qubits, 1,000 gates, {midway} + {final} measurements"
        print(f"{name}: {by_command(wide_circuit(qubits, 1000, midway, final))}", flush=True)
    shallow, deep = nested_loops(25), nested_loops(50)
    print(f"importing 25 nested loops: {shallow:.2f} s; 50 take {deep / shallow:.1f} times that")
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "examples" / "qasm"
    print(f"\n{'':<46}{'ours, ms':>9}{'Aer, ms':>9}{'ratio':>9}")
    for path in sorted(folder.glob("*.qasm")):
        print(f"{path.name:<46}{beside_aer(path)}", flush=True)


if __name__ == "__main__":
    main()
