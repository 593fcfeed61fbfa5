"""The summary that ends a campaign."""

import itertools
from collections import Counter
from collections.abc import Iterator

from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from qetcheck.campaigns.extensions.inventory import Inventory
from qetcheck.campaigns.findings import Stage, related
from qetcheck.campaigns.outline import MAIN_RESULTS
from qetcheck.campaigns.record import Conclusion, Record, quantile
from qetcheck.campaigns.tally import Measure
from qetcheck.reports import wording
from qetcheck.reports.summary import commonest
from qetcheck.reports.wording import percent, plural, printable

COLOURS = {Conclusion.HOLDS: "green", Conclusion.FAILS: "red", Conclusion.UNDECIDED: "yellow"}

_IN_FULL = 3
_MOST_LINES = 8
_PLAIN_WIDTH = 110


def console(stderr: bool = False) -> Console:
    """It takes no text for markup."""
    made = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not made.is_terminal:
        made.width = _PLAIN_WIDTH
    return made


def show(record: Record, verbose: bool = False) -> None:
    out = console()
    if record.cases():
        grouped = record.settings.everything and not verbose
        tables = [(_groups if grouped else _properties)(record), _coverage(record, grouped)]
        tables += [_plugin(record, plugin, verbose) for plugin in record.outline.plugins]
        for table in [table for table in tables if table.row_count]:
            with out.capture() as captured:
                out.print(table)
            out.file.writelines(line.rstrip() + "\n" for line in [*captured.get().splitlines(), ""])
    for line in (*_incidents(record), *_counterexamples(record), *_ending(record)):
        out.print(line, soft_wrap=True)


def _table(first: str, numbers: tuple[str, ...], last: str) -> Table:
    table = Table(box=None, pad_edge=False, header_style="bold")
    table.add_column(first, no_wrap=True)
    table.add_column("verdict", no_wrap=True)
    for heading in numbers:
        table.add_column(heading, justify="right", no_wrap=True)
    table.add_column(last, overflow="fold")
    return table


def _groups(record: Record) -> Table:
    table = _table("result", ("decided", "undecided", "time"), "")
    spent = record.spent(*record.outline.statements)
    for title, names in record.outline.groups().items():
        score, verdict = record.score(*names), record.conclusion_of(*names)
        table.add_row(
            Text(printable(title), "bold" * (title in MAIN_RESULTS)),
            Text(verdict.value if score.cases else "not run", COLOURS[verdict]),
            f"{score.decided:,}",
            f"{score.undecided:,}",
            percent(record.spent(*names), spent),
            printable(_remark(record, title, names)),
        )
    return table


def _remark(record: Record, title: str, names: list[str]) -> str:
    """The properties that keep a group from holding, or else what is in it."""
    unshown = record.unshown()
    if wrong := [name for name in names if record.score(name).failed or name in unshown]:
        return ", ".join(wrong)
    if title not in MAIN_RESULTS:
        return wording.tested(record, names)
    return _shares(record.tally.over(Measure.METHOD, names), record.score(*names).decided, 2)


def _properties(record: Record) -> Table:
    table = _table("property", ("cases", "undecided"), "decided by, and what was seen")
    for name in itertools.chain(*record.outline.groups().values()):
        score = record.score(name)
        counts, verdict = record.tally.of(name), record.conclusion_of(name)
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


def _grid() -> Table:
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold", no_wrap=True)
    table.add_column(overflow="fold")
    return table


def _plugin(record: Record, plugin: Inventory, verbose: bool) -> Table:
    table, tally = _grid(), record.tally

    def add(head: str, text: str, wanting: bool = False) -> None:
        table.add_row(printable(head), Text(printable(text), "yellow" * wanting))

    if plugin.parts:
        executed = plugin.executed(tally)
        share = percent(executed, record.cases())
        add(plugin.name, f"executed by {plural(executed, 'case')}, {share} of all", not executed)
    for part in plugin.parts:
        counts = plugin.counts(tally, part)
        add(part, wording.uses(counts), not all(counts.values()))
        for field, values in plugin.values(tally, part).items():
            add(f"  {field}", wording.variety(values), len(values) < 2)
    lines = [f"{plugin.name}:{n}  {text}" for n, text in plugin.never_ran(tally).items()]
    if not verbose and len(lines) > _MOST_LINES:
        numbers = list(plugin.never_ran(tally))[_MOST_LINES - 1 :]
        lines[_MOST_LINES - 1 :] = [f"and lines {', '.join(map(str, numbers))}"]
    if lines:
        add("never ran", "\n".join(lines), wanting=True)
    for note in plugin.notes:
        add("note", note, wanting=True)
    return table


def _coverage(record: Record, brief: bool) -> Table:
    table = _grid()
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
        if not brief and (features := record.tally.over(Measure.FEATURE, names)):
            table.add_row("features", _shares(features, programs.cases, 30))
    if skipped := record.total().skipped:
        table.add_row("skipped", f"{skipped:,} by the subject")
    if reasons := commonest(record.tally.over(Measure.REASON)):
        listed = [f"{why} ({n:,})" for why, n in reasons]
        table.add_row("undecided", _first(listed, 2 if brief else 5, "; "))
    families, unreached = record.coverage(), record.unreached()
    rules = sum(map(len, families.values()))
    reached = [f"{name} {sum(map(bool, f.values()))}/{len(f)}" for name, f in families.items()]
    in_all = f"{rules - len(unreached)} of {rules}; --verbose shows more"
    table.add_row("rules used", in_all if brief else printable(", ".join(reached)))
    if unreached:
        table.add_row("never reached", Text(_first(unreached, 6 if brief else 24), "yellow"))
    for name, why in wording.left_out(record).items():
        table.add_row("not tested", Text(printable(f"{name} ({why})"), "yellow"))
    return table


def _first(items: list[str], most: int, between: str = ", ") -> str:
    more = [f"and {len(items) - most} more"] * (len(items) > most)
    return printable(between.join(items[:most] + more))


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
    seed = f", seed {record.settings.seed}" * (record.settings.exhaustive is None)
    yield printable(f"{spent}{seed}, saved in {record.folder}")
    if interruption := wording.interruption(record):
        yield Text(printable(interruption), "yellow")
        yield "The same command, with that folder as --out, resumes."
