"""Non-trivial programs a second for Theorem 4.2, beside a PLT Redex model of the same calculus.

    python benchmarks/throughput.py [FOLDER OF THE MODEL] [--seconds N]

Rates are per second of processor time, of the campaign and its one worker together, and leave out
start-up as the model's own benchmark does. Two workers are compared with one by the clock, in
three pairs of runs, since a machine's speed wanders.
"""

import argparse
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

from qetcheck.campaigns import Result, fuzz
from qetcheck.campaigns.cases import Cases
from qetcheck.campaigns.launch import Request
from qetcheck.campaigns.settings import Limits
from semantics.core.budget import deep
from theorems.framework.schedule import turns

PROPERTY, SEED = "theorem-4.2", 1


def campaign(jobs: int, **limit: Any) -> tuple[Result, float]:
    """With the processor time of all its processes."""
    with tempfile.TemporaryDirectory() as folder:
        before = sum(os.times()[:4])
        result = fuzz(properties=PROPERTY, seed=SEED, jobs=jobs, out=folder, **limit)
        return result, sum(os.times()[:4]) - before


def speed_up(seconds: float) -> float:
    one, two = (campaign(jobs, time=seconds)[0] for jobs in (1, 2))
    return two.programs / two.seconds / (one.programs / one.seconds)


@deep
def bare(programs: int) -> tuple[int, float]:
    """The number of distinct terms among the campaign's, and the time to check them in a loop."""
    settings = Request(Limits(), SEED, [PROPERTY]).settings()
    with settings.tested() as properties:
        calculus, seconds, terms = settings.setup.calculus(), 0.0, set()
        cases = Cases(calculus, turns(properties), SEED, settings.size)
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
    parser.add_argument("--seconds", type=float, default=20)
    arguments = parser.parse_args()

    start_up = min(campaign(1, programs=1)[1] for _ in range(3))
    one, spent = campaign(1, time=arguments.seconds)
    spent -= start_up
    distinct, looping = bare(one.programs)
    rate = one.nontrivial / spent
    print(f"qetcheck: {one.programs} programs, {one.programs / spent:.0f} a second")
    print(f"  decided      {one.decided / one.programs:.1%}")
    print(f"  distinct     {distinct / one.programs:.1%}")
    print(f"  non-trivial  {one.nontrivial / one.programs:.1%}, {rate:.1f} a second")
    print(f"  median size  {one.median_size}")
    print(f"  the campaign takes {spent / looping:.2f} times a bare loop over the same programs")

    low, median, high = sorted(speed_up(arguments.seconds) for _ in range(3))
    print(f"  two workers check {median:.2f} times as many as one ({low:.2f} to {high:.2f})")

    if arguments.model is not None:
        peer = redex(arguments.model, arguments.seconds)
        theirs = peer["nontrivial_decided"] / peer["cpu_s"]
        print(f"Redex: {theirs:.1f} non-trivial a second, median size {peer['size_median']}")
        print(f"qetcheck / Redex: {rate / theirs:.1f}")


if __name__ == "__main__":
    main()
