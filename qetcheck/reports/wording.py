"""Phrases that the terminal, the page and the JUnit file have in common."""

import shlex

from oracles.meanings import APPROXIMANTS
from qetcheck.campaigns.extensions.inventory import MOST_VALUES
from qetcheck.campaigns.findings import Finding, Stage
from qetcheck.campaigns.record import UNFINISHED, Conclusion, Record
from qetcheck.campaigns.tally import Measure
from theorems.subjects import SUBJECT


def plural(n: int, noun: str) -> str:
    return f"{n:,} {noun if n == 1 else noun[:-1] + 'ies' if noun[-1] == 'y' else noun + 's'}"


def percent(part: float, whole: float) -> str:
    """Only nothing is 0%, and only everything is 100%."""
    share = 100 * part / whole if whole else 0
    if 0 < share < 0.1 or 99.9 < share < 100:
        return "<0.1%" if share < 1 else ">99.9%"
    return f"{share:.1f}%" if 0 < share < 1 or 99 < share < 100 else f"{share:.0f}%"


def duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.1f} s"
    hours, minutes = divmod(int(seconds // 60), 60)
    return f"{hours} h {minutes} min" if hours else f"{minutes} min {int(seconds % 60)} s"


def conclusion(record: Record) -> str:
    """The verdict of the whole campaign, in a sentence."""
    total, scores = record.total(), record.scores()
    if total.failed:
        failing = plural(sum(bool(score.failed) for score in scores.values()), "property")
        found = plural(len(record.causes()), "counterexample")
        return f"{found} to {failing}, from {plural(total.failed, 'failing case')}."
    if not total.cases:
        return "Nothing was checked."
    if untested := record.untested():
        return f"No counterexample, but {'; '.join(untested)}."
    if record.outline.enumeration is not None:
        return _exhausted(record, record.outline.enumeration.alphabet)
    if record.conclusion() is Conclusion.UNDECIDED:
        names = record.unshown() or [name for name, score in scores.items() if score.cases]
        parts = [f"{name} ({scores[name].decided:,} of {scores[name].cases:,})" for name in names]
        return f"Too little was decided of {', '.join(parts)}."
    untried = sum(score.conclusion is Conclusion.UNDECIDED for score in scores.values())
    return (
        f"No counterexample in {plural(total.decided, 'decided case')}"
        + f"; {total.undecided:,} undecided" * bool(total.undecided)
        + f"; the run was too short for {plural(untried, 'property')}" * bool(untried)
        + "."
    )


def _exhausted(record: Record, alphabet: str) -> str:
    """What an exhaustive campaign with no counterexample has shown."""
    names, size = list(record.outline.statements), record.exhausted()
    sizes, undecided = record.sizes(names[0]), record.total().undecided
    within = sum(count for nodes, count in sizes.items() if nodes <= size)
    programs = f"well-typed closed programs of up to {plural(size, 'node')}, over {alphabet}"
    titles = " and ".join(["Theorem 4.2" if name == "theorem-4.2" else name for name in names])
    if undecided:
        sentences = [
            f"No counterexample to {titles} among the {within:,} {programs}, "
            f"but {plural(undecided, 'case')} could not be decided."
        ]
    else:
        sentences = [f"{titles} hold{'s' * (len(names) == 1)} of all {within:,} {programs}."]
    if approximate := record.tally.over(Measure.METHOD)[APPROXIMANTS]:
        sentences.append(f"In {plural(approximate, 'case')} approximants stood in for the limit.")
    if size != record.settings.exhaustive:
        larger = plural(sizes.total() - within, "larger program")
        sentences.append(f"The run stopped short of {record.settings.exhaustive}, after {larger}.")
    return " ".join(sentences)


def interruption(record: Record) -> str:
    """That the last run did not reach its limits, if so."""
    if not record.interruption:
        return ""
    how = f"Interrupted by {record.interruption}"
    if record.interruption == UNFINISHED:
        how = "Still running, or ended by a kill or an error,"
    return f"{how} after {plural(record.cases(), 'case')}. The verdict is of those alone."


def left_out(record: Record) -> dict[str, str]:
    """The properties that the run was told not to test, each with why."""
    changed = record.outline.changed.items()
    reasons = {name: f"a plugin changes it: {reason}" for name, reason in changed}
    return dict.fromkeys(record.settings.skipped, "left out by --skip-property") | reasons


def tested(record: Record, names: list[str]) -> str:
    """How many properties a group has, and how many of them were decided on any case."""
    reached = sum(bool(record.tally.decided(name)) for name in names)
    return f"{reached} of " * (reached < len(names)) + plural(len(names), "property")


def variety(values: list[str]) -> str:
    """Of a field, from the values that it was seen to have."""
    if len(values) >= MOST_VALUES:
        return f"{MOST_VALUES} or more values"
    if not values:
        return "never seen"
    if len(values) > 3:
        return plural(len(values), "value")
    return f"{'always' if len(values) == 1 else 'only'} {' or '.join(values)}"


def uses(counts: dict[str, int]) -> str:
    """Of a part of a plugin."""
    told = [
        f"{verb} in {plural(n, 'case')}" if n else f"never {verb}" for verb, n in counts.items()
    ]
    return ", ".join(told)


def history(cause: Finding) -> str:
    """How a counterexample came to be."""
    shrunk = f"shrunk from {plural(cause.original_size, 'node')}"
    shrinking = {
        Stage.SAVED: "not shrunk yet",
        Stage.UNREPEATABLE: "not shrunk, since it did not fail again",
    }.get(cause.stage, shrunk if cause.size < cause.original_size else "nothing smaller was found")
    return f"case {cause.n:,}, {shrinking}; {plural(cause.failures, 'failure')} with this cause"


def replay(record: Record, finding: Finding) -> str:
    words = ["qetcheck", "replay", str(finding.path(record.folder))]
    if finding.property == SUBJECT and record.settings.against:
        words += ["--against", record.settings.against]
    return shlex.join(words)


def printable(text: str) -> str:
    """Without the control characters that a terminal would obey, or that XML forbids."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
