"""How time and memory grow with the job, and how soon the command answers.

Each figure is the least of three runs of the installed command in a process of its own. Growth is
the ratio between a job and one ten times its size, once the cost of an empty job is taken off both.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

COINTOSS = """
def cointoss : Q -o Q =
  letrec ct x = case tick (meas x) of { inj0(x0) -> x0 | inj1(x1) -> ct (H x1) }
main = cointoss ket(1/2|001> + 1/sqrt(2)|011> + 1/2|100>)
"""
ROUND = "case tick (meas (H x)) of { inj0(y) -> %s | inj1(y) -> %s }"


def lets(n: int) -> str:
    return "main = let x = |0> in\n" + f"let x = {ROUND % ('y', 'X y')} in\n" * n + "x"


def defs(n: int) -> str:
    lines = [f"def f{k + 1} : Q -o Q = \\x. tick (H (f{k} x))" for k in range(n)]
    return "\n".join(["def f0 : Q -o Q = \\x. x", *lines, f"main = f{n} |0>"])


def chain(n: int) -> str:
    body = f"case n of {{ 0 -> x | s(m) -> {ROUND % ('go m y', 'go m y')} }}"
    return f"def flips : Nat => Q -o Q = letrec go n x = {body}\nmain = flips {n} |0>"


def live(n: int) -> str:
    bound = [f"let x{k} = |0> in" for k in range(n)]
    return "\n".join(["main =", *bound, *[f"let u = tick (meas x{k}) in" for k in range(n)], "0"])


JOBS: list[tuple[str, tuple[str, ...], Callable[[int], str], int]] = [
    ("program length (lets)", ("run",), lets, 500),
    ("program length (defs)", ("run",), defs, 500),
    ("program length (lets)", ("transform", "--simplify"), lets, 500),
    ("chain length", ("run",), chain, 2000),
    ("live qubit variables", ("run",), live, 200),
]


class Usage(NamedTuple):
    wall: float
    cpu: float
    megabytes: float


def usage(*arguments: str, cache: str | None = None) -> Usage:
    """With `cache`, each run has a new cache folder under it, as a first run has."""
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    runs = []
    for _ in range(3):
        if cache:
            environment["XDG_CACHE_HOME"] = tempfile.mkdtemp(dir=cache)
        command, start = [sys.executable, "-m", "qetcheck", *arguments], time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=environment)
        _, status, used = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise SystemExit(f"qetcheck {' '.join(arguments)}: exit status {process.returncode}")
        megabytes = used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        runs.append(Usage(time.perf_counter() - start, used.ru_utime + used.ru_stime, megabytes))
    return Usage(*map(min, zip(*runs, strict=True)))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "job.qet")

        def of(command: tuple[str, ...], text: str, cache: str | None = None) -> Usage:
            file.write_text(text, encoding="utf-8")
            return usage(*command, str(file), cache=cache)

        print(f"{'start-up':<44}{'wall s':>8}{'CPU s':>8}")
        for name, used in [
            ("--help", usage("--help")),
            ("run cointoss", of(("run",), COINTOSS)),
            ("run cointoss, parser tables not cached", of(("run",), COINTOSS, folder)),
        ]:
            print(f"{name:<44}{used.wall:>8.2f}{used.cpu:>8.2f}")
        columns = ["n", "CPU s", "at 10n", "ratio", "MB", "at 10n", "ratio"]
        print(f"\n{'growth':<44}" + "".join([f"{column:>8}" for column in columns]))
        for name, command, job, n in JOBS:
            empty, usual, large = [of(command, job(size)) for size in (1, n, 10 * n)]
            row = f"{' '.join(command) + ', ' + name:<44}{n:>8}"
            for base, small, big in list(zip(empty, usual, large, strict=True))[1:]:
                ratio = (big - base) / (small - base) if small > base else float("nan")
                row += f"{small:>8.2f}{big:>8.2f}{ratio:>8.1f}"
            print(row, flush=True)


if __name__ == "__main__":
    main()
