"""Memory and disk over a campaign of the usual length, and over one ten times as long.

    python benchmarks/memory.py [--seconds N]

All properties, one worker. Memory is the peak resident size.
"""

import argparse
import resource
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from qetcheck.campaigns import fuzz
from qetcheck.campaigns.settings import DEFAULT_SECONDS
from qetcheck.campaigns.storage.store import FILE

COLUMNS = ("programs", "worker MB", "campaign MB", "database MB")


def measure(seconds: float) -> list[float]:
    with tempfile.TemporaryDirectory() as folder:
        result = fuzz(time=seconds, seed=1, jobs=1, out=folder)
        stored = (result.out / FILE).stat().st_size / 2**20
    unit = 2**20 if sys.platform == "darwin" else 2**10
    whose = (resource.RUSAGE_CHILDREN, resource.RUSAGE_SELF)
    return [result.programs, *(resource.getrusage(who).ru_maxrss / unit for who in whose), stored]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=DEFAULT_SECONDS)
    usual = parser.parse_args().seconds
    # A process for each, since a peak is never reset.
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        short, long = pool.map(measure, (usual, 10 * usual))
    print(f"{'':<14}{f'{usual:g} s':>10}{f'{10 * usual:g} s':>10}{'ratio':>8}")
    for name, a, b in zip(COLUMNS, short, long, strict=True):
        print(f"{name:<14}{a:>10.1f}{b:>10.1f}{b / a:>8.2f}")


if __name__ == "__main__":
    main()
