"""Runs the properties on one edit, in a process of its own: an edit may spoil any cache.

A survey first notes which cases of a run execute which expressions. An edit is then tried on those.
"""

import functools
import importlib
import inspect
import itertools
import mmap
import os
import signal
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from generators.options import Options
from semantics.core.budget import collect_seldom
from semantics.core.calculus import Calculus, Traced
from semantics.core.errors import InputError
from theorems.framework.forks import Ended, forked
from theorems.framework.plugins import PLUGINS
from theorems.framework.properties import Property
from theorems.framework.schedule import Order, case_of, chosen, interleaved
from theorems.framework.setup import Setup
from theorems.mechanical.edits import ROOT, Edit, Site, watch

HANGS, DIES, UNUSED = "a hang", "a crash", "a rule that no longer runs"

CASE_SECONDS = 10.0
"""Of processor time. A case that takes longer has hung."""

_WARM_UP, _WATCHED_SLOWDOWN = 3, 3
_MOST_NOTED = 500
"""Cases of one property at one expression. Past these, nearly any will do."""

Coverage = Mapping[str, Sequence[int]]
"""By property, the numbers of its cases that execute an expression."""

Breadth = Mapping[str, int]
"""By property, how many expressions of a file its cases execute."""


@attrs.frozen
class Search:
    """How each edit is tried."""

    setup: Setup
    seed: int
    seconds: float
    skipped: tuple[str, ...] = ()
    """Properties to leave out."""


@attrs.frozen
class Outcome:
    caught_by: str | None = None
    """A property, or another way in which a run would not have passed. None if it survived."""
    executed: int = 0
    """How many cases executed the edited expression."""
    seconds: float = 0.0
    case: int | None = None
    """Which of the property's cases failed."""


@attrs.define
class _Account:
    property: Property[Any]
    cases: Iterator[int]
    share: float
    spent: float = 0.0


class Trials:
    """What one worker keeps between edits."""

    def __init__(self, search: Search) -> None:
        self._calculus, self._seed = search.setup.calculus(), search.seed
        self._seconds = search.seconds
        self._chosen = functools.partial(chosen, skipped=search.skipped)
        self._finds: Counter[tuple[str, str]] = Counter()
        """By file and property, the edits that it has caught, if not at once."""
        plugins = self._calculus[PLUGINS].values()
        traced = Traced(self._calculus) if plugins else self._calculus
        for prop, k in itertools.product(self._chosen(traced), range(_WARM_UP)):
            self._require_passing(traced, prop, k)
        self._needed = {rule.name for plugin in plugins for rule in plugin.rules} & _used(traced)
        collect_seldom()

    def _require_passing(self, calculus: Calculus, prop: Property[Any], k: int) -> None:
        if prop.check(calculus, case_of(prop, calculus, Options(), self._seed, k)).failed:
            how = f"`qetcheck fuzz --seed {self._seed}` shows how, by its case {k}"
            raise InputError(f"{prop.name} fails with nothing edited; {how}")

    def survey(
        self, sites: Sequence[Site], seconds: float, part: int, parts: int
    ) -> list[Coverage]:
        """Of each site, in one of so many parts of a run."""
        for file in {file for file, _, _ in sites}:
            self._load(file)
        with mmap.mmap(-1, mmap.PAGESIZE) as latest:  # which outlives the process that writes it
            found = forked(functools.partial(self._survey, sites, seconds, part, parts, latest))
            if isinstance(found, Ended):
                case = latest.readline().decode().strip()
                how = f"`qetcheck fuzz --seed {self._seed}` saves it"
                raise InputError(f"{case} hangs or crashes with nothing edited; {how}")
        return found

    def _survey(
        self, sites: Sequence[Site], seconds: float, part: int, parts: int, latest: mmap.mmap
    ) -> list[Coverage]:
        calculus, hit = self._anew(), set[int]()
        properties = {prop.name: prop for prop in self._chosen(calculus)}
        order = Order([prop.name for prop in interleaved(list(properties.values()))])
        found: list[dict[str, list[int]]] = [defaultdict(list) for _ in sites]
        watch(sites, hit.add)
        end, parent = time.process_time() + seconds, os.getppid()
        for name, k in map(order.locate, itertools.count(part, parts)):
            latest.seek(0)
            latest.write(f"case {k} of {name}\n".encode())
            signal.setitimer(signal.ITIMER_PROF, _WATCHED_SLOWDOWN * CASE_SECONDS)
            self._require_passing(calculus, properties[name], k)
            for noted in [found[i][name] for i in hit]:
                if len(noted) < _MOST_NOTED:
                    noted.append(k)
            hit.clear()
            if time.process_time() >= end or os.getppid() != parent:
                break
        return list(found)

    def run(self, edit: Edit, coverage: Coverage, breadth: Breadth) -> Outcome:
        if not coverage:
            return Outcome()
        self._load(edit.file)
        outcome = forked(functools.partial(self._search, edit, coverage, breadth))
        if isinstance(outcome, Ended):
            return Outcome(HANGS if outcome.signal == signal.SIGPROF else DIES)
        if outcome.case is not None:
            (prop,) = [p for p in self._chosen(self._calculus) if p.name == outcome.caught_by]
            check = functools.partial(self._require_passing, self._calculus, prop, outcome.case)
            forked(check)  # so that this process's caches stay empty of what later edits change
            self._finds[edit.file, prop.name] += outcome.executed > len(coverage)
        return outcome

    def _load(self, file: str) -> None:
        """Some of qetcheck's modules are imported only when a case needs them."""
        if Path(file).is_relative_to(ROOT) and not self._calculus[PLUGINS]:
            importlib.import_module(".".join(Path(file).relative_to(ROOT).with_suffix("").parts))

    def _anew(self) -> Calculus:
        """A calculus for which nothing is cached, since generators read the rules too."""
        return Traced(self._calculus) if self._needed else self._calculus.extended()

    def _search(self, edit: Edit, coverage: Coverage, breadth: Breadth) -> Outcome:
        """A quarter of the time is shared evenly, and the rest by how well each knows the file."""
        calculus, hit = self._anew(), set[bool]()
        merit = {
            prop.name: breadth[prop.name] ** 4
            * (1 + self._finds[edit.file, prop.name])
            * (1 + _names_used(prop, Path(edit.file).parent)) ** 2
            for prop in self._chosen(calculus)
            if prop.name in coverage
        }
        accounts = [
            _Account(
                prop,
                itertools.chain(noted, itertools.count(noted[-1] + 1)),
                1 / len(merit) + 3 * merit[prop.name] / sum(merit.values()),
            )
            for prop in self._chosen(calculus)
            if (noted := coverage.get(prop.name))
        ]
        edit.plant(lambda: not hit.add(True))  # type: ignore[func-returns-value]
        start, parent, executed = time.process_time(), os.getppid(), 0
        while os.getppid() == parent:
            now, account = time.process_time(), min(accounts, key=lambda a: a.spent / a.share)
            if now >= start + self._seconds and account.spent:  # each has had a case at least
                break
            signal.setitimer(signal.ITIMER_PROF, CASE_SECONDS)
            failed = _fails(calculus, account.property, self._seed, k := next(account.cases))
            account.spent += max(time.process_time() - now, 1e-6)
            executed += len(hit)
            hit.clear()
            if failed:
                return Outcome(account.property.name, executed, time.process_time() - start, k)
        unused = self._needed - _used(calculus)
        return Outcome(UNUSED if unused else None, executed, time.process_time() - start)


def _names_used(prop: Property[Any], folder: Path) -> int:
    """How many of the folder's functions and classes the property's module has imported."""
    held = getattr(prop.holds, "__globals__", {}).values()
    modules = [inspect.getmodule(x) for x in held if inspect.isfunction(x) or inspect.isclass(x)]
    return sum([Path(getattr(m, "__file__", None) or "").parent == folder for m in modules])


def _used(calculus: Calculus) -> frozenset[str]:
    return calculus.used() if isinstance(calculus, Traced) else frozenset()


def _fails(calculus: Calculus, prop: Property[Any], seed: int, k: int) -> bool:
    """A campaign reports an exception in a generator too."""
    try:
        return prop.check(calculus, case_of(prop, calculus, Options(), seed, k)).failed
    except Exception:
        return True


_trials = functools.cache(Trials)


def survey(
    search: Search, sites: Sequence[Site], seconds: float, parts: int, part: int, pulse: object
) -> list[Coverage]:
    """For a campaign's worker."""
    return _trials(search).survey(sites, seconds, part, parts)


def trial(search: Search, task: tuple[Edit, Coverage, Breadth], pulse: object) -> Outcome:
    """For a campaign's worker."""
    return _trials(search).run(*task)
