"""The summary that ends a campaign."""

from collections import Counter
from collections.abc import Iterator

from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from qetcheck.campaigns.findings import Stage, related
from qetcheck.campaigns.record import Conclusion, Record, quantile
from qetcheck.campaigns.tally import Measure
from qetcheck.reports import wording
from qetcheck.reports.summary import commonest
from qetcheck.reports.wording import percent, plural, printable

COLOURS = {Conclusion.HOLDS: "green", Conclusion.FAILS: "red", Conclusion.UNDECIDED: "yellow"}

_IN_FULL = 3
_PLAIN_WIDTH = 110


def console(stderr: bool = False) -> Console:
    """It takes no text for markup."""
    made = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not made.is_terminal:
        made.width = _PLAIN_WIDTH
    return made


def show(record: Record) -> None:
    out = console()
    if record.cases():
        for table in (_properties(record), _coverage(record)):
            with out.capture() as captured:
                out.print(table)
            out.file.writelines(line.rstrip() + "\n" for line in [*captured.get().splitlines(), ""])
    for line in (*_incidents(record), *_counterexamples(record), *_ending(record)):
        out.print(line, soft_wrap=True)


def _properties(record: Record) -> Table:
    table = Table(box=None, pad_edge=False, header_style="bold")
    table.add_column("property", no_wrap=True)
    table.add_column("verdict", no_wrap=True)
    for heading in ("cases", "undecided"):
        table.add_column(heading, justify="right", no_wrap=True)
    table.add_column("decided by, and what was seen", overflow="fold")
    for name, score in record.scores().items():
        counts, verdict = record.tally.of(name), score.conclusion
        notes = [
            _shares(counts[measure], score.cases, 3) for measure in (Measure.METHOD, Measure.TAG)
        ]
        table.add_row(
            printable(name),
            Text(verdict.value if score.cases else "not run", COLOURS[verdict]),
            f"{score.cases:,}",
            f"{score.undecided:,}",
            "; ".join(filter(None, notes)),
        )
    return table


def _shares(counts: Counter[str], whole: int, most: int) -> str:
    shown = [f"{printable(label)} {percent(n, whole)}" for label, n in commonest(counts)[:most]]
    return ", ".join(shown + ["..."] * (len(counts) > most))


def _coverage(record: Record) -> Table:
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold", no_wrap=True)
    table.add_column(overflow="fold")
    names = record.outline.on_programs
    if (programs := record.programs()).cases:
        sizes = record.sizes(*names)
        low, high, most = (quantile(sizes, share) for share in (0.1, 0.9, 1))
        counts = f"{programs.decided:,} decided and {programs.nontrivial:,} non-trivial"
        table.add_row("programs", f"{programs.cases:,}, of which {counts}")
        table.add_row(
            "sizes",
            f"median {programs.median_size} nodes, 80% from {low} to {high}, largest {most}",
        )
        if features := record.tally.over(Measure.FEATURE, names):
            table.add_row("features", _shares(features, programs.cases, 30))
    if skipped := record.total().skipped:
        table.add_row("skipped", f"{skipped:,} by the subject")
    if reasons := commonest(record.tally.over(Measure.REASON)):
        listed = [f"{printable(why)} ({n:,})" for why, n in reasons[:5]]
        table.add_row("undecided", "; ".join(listed + ["..."] * (len(reasons) > 5)))
    reached = [
        f"{name} {sum(map(bool, rules.values()))}/{len(rules)}"
        for name, rules in record.coverage().items()
    ]
    table.add_row("rules used", printable(", ".join(reached)))
    if unreached := record.unreached():
        listed = unreached[:24] + [f"and {len(unreached) - 24} more"] * (len(unreached) > 24)
        table.add_row("never reached", Text(printable(", ".join(listed)), "yellow"))
    return table


def _incidents(record: Record) -> Iterator[RenderableType]:
    incidents = record.triage.at(Stage.INCIDENT)
    for f in incidents[:10]:
        line = f"{f.property} is undecided on {f.path(record.folder)}: {f.verdict.kind}"
        yield Text(printable(line), "yellow")
    if len(incidents) > 10:
        yield f"and on {len(incidents) - 10} more in the same folder"
    if incidents:
        yield ""


def _counterexamples(record: Record) -> Iterator[RenderableType]:
    for rank, (first, *others) in enumerate(related(record.causes())):
        head, _, rest = printable(record.counterexample(first).report()).partition("\n")
        yield Text(head, "bold red")
        if rank < _IN_FULL:
            yield rest + "\n"
        yield Text(f"  {wording.history(first)}", "dim")
        yield printable(f"  {wording.replay(record, first)}")
        if others:
            yield printable(f"\n  {first.suspects[0]} is suspected in these too:")
        for other in others:
            what = f"{other.verdict.kind}, {plural(other.size, 'node')}"
            yield printable(f"    {other.path(record.folder)} ({what})")
        yield ""


def _ending(record: Record) -> Iterator[RenderableType]:
    verdict = record.conclusion()
    yield Text.assemble(
        (verdict.upper(), f"bold {COLOURS[verdict]}"), "  ", printable(wording.conclusion(record))
    )
    spent = f"{plural(record.cases(), 'case')} in {wording.duration(record.seconds)}"
    yield printable(f"{spent}, seed {record.settings.seed}, saved in {record.folder}")
