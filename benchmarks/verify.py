"""How long `qetcheck verify` takes on each of the paper's examples, start-up included.

Each figure is the least processor time of three runs, and is also given as a multiple of the time
that `qetcheck run` takes on the coin toss, which is nearly all start-up.
"""

import resource
import subprocess
import sys
from pathlib import Path

EXAMPLES = Path(__file__).parents[1] / "examples"
TARGET = 2.0


def seconds(*arguments: str | Path) -> float:
    """Of a command that must succeed."""

    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    def once() -> float:
        before = used()
        subprocess.run(
            [sys.executable, "-m", "qetcheck", *arguments], check=True, capture_output=True
        )
        return used() - before

    return min(once() for _ in range(3))


def table(jobs: list[tuple[str, float, tuple[str | Path, ...]]]) -> bool:
    """Print a row for each name, target and command, and say whether all targets are met."""
    start_up, met = seconds("run", EXAMPLES / "cointoss.qet"), True
    print(f"{'':<28}{'seconds':>8}{'target':>8}{'x start-up':>12}")
    print(f"{'start-up':<28}{start_up:>8.2f}")
    for name, target, command in jobs:
        taken = seconds(*command)
        met &= taken < target
        print(f"{name:<28}{taken:>8.2f}{target:>8.0f}{taken / start_up:>12.1f}", flush=True)
    return met


if __name__ == "__main__":
    names = ("cointoss", "qwalk", "grover")
    sys.exit(not table([(name, TARGET, ("verify", EXAMPLES / f"{name}.qet")) for name in names]))
