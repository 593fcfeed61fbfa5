"""Progress, on stderr: a live display on a terminal, and a plain line now and then elsewhere."""

from rich.console import Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from qetcheck.campaigns.findings import Finding, Stage
from qetcheck.campaigns.record import Record
from qetcheck.campaigns.settings import Limits
from qetcheck.reports.terminal import console
from qetcheck.reports.wording import duration, plural, printable

_REDRAW_SECONDS = 0.25
_LINE_SECONDS = 5.0


class Progress:
    def __init__(self, limits: Limits, quiet: bool) -> None:
        """If `quiet`, only a terminal is written to."""
        self._limits, self._console = limits, console(stderr=True)
        self._live = Live(console=self._console, transient=True, auto_refresh=False)
        self._animated = self._console.is_terminal and not self._console.is_dumb_terminal
        self._silent = quiet and not self._animated
        self._began: float | None = None
        self._earlier, self._due = 0, 0.0
        self._announced: set[int] = set()

    def close(self) -> None:
        if self._live.is_started:
            self._live.stop()

    def update(self, record: Record) -> None:
        if self._silent:
            return
        if self._began is None:
            self._began = record.seconds
            self._begin(record)
        for finding in record.triage.at(Stage.SAVED, Stage.INCIDENT):
            self._announce(record, finding)
        if (elapsed := record.seconds - self._began) < self._due:
            return
        if self._animated:
            self._due = elapsed + _REDRAW_SECONDS
            self._live.update(self._display(record, elapsed), refresh=True)
        else:
            self._due = elapsed + max(_LINE_SECONDS, min(elapsed / 4, 300))
            self._say(f"{duration(elapsed)}: {self._counts(record, elapsed)}")

    def _say(self, line: str, style: str = "") -> None:
        self._console.print(Text(printable(line), style), soft_wrap=True)

    def _begin(self, record: Record) -> None:
        self._earlier = record.cases()
        self._announced = {f.n for f in record.triage.at(Stage.INCIDENT)}
        names = list(record.outline.statements)
        what = record.settings.against or (
            names[0] if len(names) == 1 else plural(len(names), "property")
        )
        size = record.settings.exhaustive
        cases = f"every program of up to {size} nodes" if size else f"seed {record.settings.seed}"
        where = f"{cases}, in {record.folder}"
        resumed = f", resuming after {plural(self._earlier, 'case')}" * bool(self._earlier)
        self._say(f"Testing {what}, {where}{resumed}")
        if self._animated:
            self._live.start()
        else:
            self._due = _LINE_SECONDS

    def _announce(self, record: Record, finding: Finding) -> None:
        if finding.n not in self._announced:
            self._announced.add(finding.n)
            line = f"{finding.property}, case {finding.n:,}: {finding.verdict.kind}"
            colour = "red" if finding.verdict.failed else "yellow"
            self._say(f"{line}; saved as {finding.path(record.folder)}", colour)

    def _counts(self, record: Record, elapsed: float) -> str:
        score = record.total()
        rate = (score.cases - self._earlier) / max(elapsed, 1e-3)
        part = f", {_part_enumerated(record):.0%} done" * bool(record.outline.enumeration)
        return (
            f"{plural(score.cases, 'case')} ({rate:,.0f}/s), "
            f"{score.undecided:,} undecided, {score.failed:,} failing{part}"
        )

    def _display(self, record: Record, elapsed: float) -> Group:
        seconds, programs = self._limits.seconds, self._limits.programs
        done = max(
            elapsed / seconds if seconds else 0,
            record.programs().cases / programs if programs else 0,
            _part_enumerated(record),
        )
        bar = Table.grid(padding=(0, 2))
        bar.add_row(
            ProgressBar(1, min(done, 1), width=36), f"{min(done, 1):.0%}", duration(elapsed)
        )
        rules = sum(map(len, record.coverage().values()))
        shrinking = len(record.triage.at(Stage.SAVED))
        status = f"{rules - len(record.unreached())} of {rules} rules used"
        status += f"; shrinking {plural(shrinking, 'failure')}" * bool(shrinking)
        return Group(bar, self._counts(record, elapsed), Text(f"{status}; Ctrl-C to end", "dim"))


def _part_enumerated(record: Record) -> float:
    end = record.outline.end(None)
    return sum(map(record.passed, record.outline.statements)) / end if end else 0
