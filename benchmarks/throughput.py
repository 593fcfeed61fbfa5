"""Non-trivial programs a second for Theorem 4.2, beside a PLT Redex model of the same calculus.

    python benchmarks/throughput.py [FOLDER OF THE MODEL] [--seconds N] [--rounds N]

Rates are per second of processor time, of the campaign and its one worker together, and leave out
start-up as the model's own benchmark does. Two workers are compared with one by the clock.
A machine's speed wanders, so the runs alternate, and each figure is the median over the rounds.
"""

import argparse
import json
import os
import subprocess
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import Any

from qetcheck.campaigns import Result, fuzz
from qetcheck.campaigns.cases import Cases
from qetcheck.campaigns.launch import Request
from qetcheck.campaigns.settings import Limits
from semantics.core.budget import deep
from theorems.framework.schedule import interleaved

PROPERTY, SEED = "theorem-4.2", 1


def campaign(jobs: int, **limit: Any) -> tuple[Result, float]:
    """With the processor time of all its processes."""
    with tempfile.TemporaryDirectory() as folder:
        before = sum(os.times()[:4])
        result = fuzz(properties=PROPERTY, seed=SEED, jobs=jobs, out=folder, **limit)
        return result, sum(os.times()[:4]) - before


def by_the_clock(result: Result) -> float:
    return result.programs / result.seconds


def alone(seconds: float) -> float:
    """Two of these share nothing, so they show the most that the machine's second core can add."""
    return by_the_clock(campaign(1, time=seconds)[0])


@deep
def bare(programs: int) -> tuple[int, float]:
    """The number of distinct terms among the campaign's, and the time to check them in a loop."""
    settings = Request(Limits(), SEED, [PROPERTY]).settings()
    with settings.tested() as properties:
        calculus, seconds, terms = settings.setup.calculus(), 0.0, set()
        cases = Cases(calculus, interleaved(properties), SEED, settings.size)
        for n in range(programs):
            began = time.process_time()
            properties[0].check(calculus, program := cases.case(n))
            seconds += time.process_time() - began
            terms.add(hash(program.term))
    return len(terms), seconds


def redex(folder: Path, seconds: float) -> dict[str, Any]:
    command = ["racket", "bench.rkt", "--gen", "steered", "--seed", str(SEED), str(seconds)]
    try:
        output = subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE).stdout
    except (OSError, subprocess.CalledProcessError) as error:
        raise SystemExit(f"the Redex model did not run: {error}") from None
    return dict(json.loads(output))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path, nargs="?", help="the folder that holds bench.rkt")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--rounds", type=int, default=7)
    arguments = parser.parse_args()

    start_up = min(campaign(1, programs=1)[1] for _ in range(3))
    figures: dict[str, list[float]] = defaultdict(list)
    for _ in range(arguments.rounds):
        with ProcessPoolExecutor(2, get_context("spawn")) as pool:
            apart = sum(pool.map(alone, [arguments.seconds] * 2))
        two, _ = campaign(2, time=arguments.seconds)
        one, spent = campaign(1, time=arguments.seconds)
        spent -= start_up
        figures["qetcheck, non-trivial a second"].append(rate := one.nontrivial / spent)
        figures["two workers / one"].append(by_the_clock(two) / by_the_clock(one))
        figures["two campaigns at once / one"].append(apart / by_the_clock(one))
        if arguments.model is not None:
            peer = redex(arguments.model, arguments.seconds)
            theirs = peer["nontrivial_decided"] / peer["cpu_s"]
            figures["Redex, non-trivial a second"].append(theirs)
            figures["Redex, median size"].append(peer["size_median"])
            figures["qetcheck / Redex"].append(rate / theirs)
    for name, values in figures.items():
        print(f"{name:<32}{median(values):8.2f}  ({min(values):.2f} to {max(values):.2f})")

    distinct, looping = bare(one.programs)
    print(f"Of the last {one.programs} programs, of median size {one.median_size}:")
    print(f"  decided      {one.decided / one.programs:.1%}")
    print(f"  distinct     {distinct / one.programs:.1%}")
    print(f"  non-trivial  {one.nontrivial / one.programs:.1%}")
    print(f"  the campaign takes {spent / looping:.2f} times a bare loop over them")


if __name__ == "__main__":
    main()
