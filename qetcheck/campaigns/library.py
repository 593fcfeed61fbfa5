"""`qetcheck fuzz` as a function."""

import os
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType

import attrs

from qetcheck.campaigns.launch import Request, launch
from qetcheck.campaigns.record import Record
from qetcheck.campaigns.settings import Limits
from qetcheck.summaries import Rows, Summarised
from theorems.framework.plugins import Plugin
from theorems.framework.shrinking import SHRINK_SECONDS


@attrs.frozen(repr=False)
class Failure(Summarised):
    """The smallest counterexample found for one cause."""

    property: str
    size: int
    path: Path
    report: str
    """The case, both sides' values and the step that breaks, for a person to read."""

    def summary(self) -> tuple[str, Rows]:
        return self.report.partition("\n")[0], [("path", str(self.path))]


@attrs.frozen(repr=False)
class Result(Summarised):
    verdict: str
    """`holds`, `fails` or `undecided`."""
    programs: int
    decided: int
    nontrivial: int
    median_size: int
    seconds: float
    seed: int
    out: Path
    counterexamples: tuple[Failure, ...]

    def summary(self) -> tuple[str, Rows]:
        counts = f"{self.decided:,} of {self.programs:,} programs decided in {self.seconds:.1f} s"
        found = [(c.property, f"{c.size} nodes, in {c.path}") for c in self.counterexamples]
        return f"{self.verdict}: {counts}", [
            ("seed", str(self.seed)),
            ("out", str(self.out)),
            *found,
        ]

    def __bool__(self) -> bool:
        """True only if the properties hold, so that `assert fuzz(...)` can fail."""
        return self.verdict == "holds"


def fuzz(
    *,
    time: float | None = None,
    programs: int | None = None,
    exhaustive: int | None = None,
    properties: str | Sequence[str] = (),
    skip_properties: str | Sequence[str] = (),
    seed: int | None = None,
    jobs: int | None = None,
    out: str | os.PathLike[str] | None = None,
    plugins: Plugin | Sequence[Plugin] = (),
    mutant: str | None = None,
    against: str | None = None,
    scheduler: str | None = None,
    fail_fast: bool = False,
    shrink_time: float = SHRINK_SECONDS,
) -> Result:
    """Test properties on random cases. The arguments are the flags of `qetcheck fuzz`.

    Prints nothing. Raises `InputError` where the command would exit with status 2.
    """
    request = Request(
        Limits(time, programs, fail_fast, shrink_time),
        seed,
        [properties] if isinstance(properties, str) else properties,
        [plugins] if isinstance(plugins, str | os.PathLike | ModuleType) else plugins,
        mutant,
        against,
        out=None if out is None else Path(out),
        jobs=jobs,
        scheduler=scheduler,
        exhaustive=exhaustive,
        skipped=[skip_properties] if isinstance(skip_properties, str) else skip_properties,
    )
    return _result(launch(request))


def _result(record: Record) -> Result:
    score = record.programs()
    failures = [
        Failure(c.property, c.size, c.path(record.folder), record.counterexample(c).report())
        for c in record.causes()
    ]
    return Result(
        record.conclusion().value,
        *(score.cases, score.decided, score.nontrivial, score.median_size),
        *(record.seconds, record.settings.seed, record.folder, tuple(failures)),
    )
