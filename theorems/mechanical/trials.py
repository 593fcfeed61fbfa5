"""Runs the properties on one edit, in a process of its own: an edit may spoil any cache."""

from __future__ import annotations

import contextlib
import functools
import importlib
import itertools
import math
import os
import pickle
import signal
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType
from typing import Any, NoReturn

import attrs

from generators.options import Options
from semantics.core.budget import collect_seldom
from semantics.core.calculus import Calculus, Traced
from semantics.core.errors import InputError
from theorems.framework.plugins import PLUGINS
from theorems.framework.properties import Property
from theorems.framework.schedule import case_of, chosen
from theorems.framework.setup import Setup
from theorems.mechanical.edits import Edit

HANGS, DIES, UNUSED = "a hang", "a crash", "a rule that no longer runs"

CASE_SECONDS = 10.0
"""Of processor time. A case that takes longer has hung."""

_WARM_UP = 6
_DOUBT = 0.02
"""Executions credited to every property, so that a few cases that miss the edit do not end it."""
_ELSEWHERE = 0.02
"""The least `nearness`."""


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
    cases: int = 0
    executed: int = 0
    """How many of the cases executed the edited expression."""
    seconds: float = 0.0
    case: int | None = None
    """Which of the property's cases failed."""


@attrs.define
class _Account:
    property: Property[Any]
    nearness: float
    """Up to 1, for the property that is known to call most functions of the edited file."""
    spent: float = 0.001
    cases: int = 0
    executed: int = 0

    def due(self) -> float:
        factor = 1 if self.executed else max(self.nearness, _ELSEWHERE)
        return self.spent / (factor * math.sqrt((self.executed + _DOUBT) / (self.cases + 1)))


class Trials:
    """What one worker keeps between edits."""

    def __init__(self, search: Search) -> None:
        self._calculus, self._seed = search.setup.calculus(), search.seed
        self._seconds = search.seconds
        self._chosen = functools.partial(chosen, skipped=search.skipped)
        self._called: dict[str, set[CodeType]] = defaultdict(set)
        plugins = self._calculus[PLUGINS].values()
        traced = Traced(self._calculus) if plugins else self._calculus
        for prop, k in itertools.product(self._chosen(traced), range(_WARM_UP)):
            with _noting_calls(self._called[prop.name]):
                self._require_passing(traced, prop, k)
        self._needed = {rule.name for plugin in plugins for rule in plugin.rules} & _used(traced)
        collect_seldom()

    def _require_passing(self, calculus: Calculus, prop: Property[Any], k: int) -> None:
        if prop.check(calculus, case_of(prop, calculus, Options(), self._seed, k)).failed:
            raise InputError(f"{prop.name} fails with nothing edited; `qetcheck fuzz` shows how")

    def run(self, edit: Edit) -> Outcome:
        if edit.place != edit.file and not self._calculus[PLUGINS]:
            importlib.import_module(".".join(Path(edit.place).with_suffix("").parts))
        outcome = _forked(functools.partial(self._search, edit))
        if outcome.case is not None:
            (prop,) = [p for p in self._chosen(self._calculus) if p.name == outcome.caught_by]
            self._require_passing(self._calculus, prop, outcome.case)
        return outcome

    def _search(self, edit: Edit) -> Outcome:
        """Time goes to the properties whose cases execute the edit."""
        # A new calculus, so that a plugin's constructs are generated from their edited rules.
        calculus = Traced(self._calculus) if self._needed else self._calculus
        properties = self._chosen(calculus)
        calls = [sum(c.co_filename == edit.file for c in self._called[p.name]) for p in properties]
        accounts = list(map(_Account, properties, [(n / max(1, *calls)) ** 4 for n in calls]))
        hit = set[bool]()
        edit.plant(lambda: not hit.add(True))  # type: ignore[func-returns-value]
        start, parent = time.process_time(), os.getppid()
        caught, case = None, None
        while not caught and (now := time.process_time()) < start + self._seconds:
            if os.getppid() != parent:
                break
            signal.setitimer(signal.ITIMER_PROF, CASE_SECONDS)
            account = min(accounts, key=_Account.due)
            if _fails(calculus, account.property, self._seed, account.cases):
                caught, case = account.property.name, account.cases
            account.spent += time.process_time() - now
            account.cases, account.executed = account.cases + 1, account.executed + len(hit)
            hit.clear()
        caught = caught or (UNUSED if self._needed - _used(calculus) else None)
        cases, executed = sum([a.cases for a in accounts]), sum([a.executed for a in accounts])
        return Outcome(caught, cases, executed, time.process_time() - start, case)


@contextlib.contextmanager
def _noting_calls(called: set[CodeType]) -> Iterator[None]:
    earlier = sys.gettrace()
    sys.settrace(lambda frame, event, arg: called.add(frame.f_code))
    try:
        yield
    finally:
        sys.settrace(earlier)


def _used(calculus: Calculus) -> frozenset[str]:
    return calculus.used() if isinstance(calculus, Traced) else frozenset()


def _fails(calculus: Calculus, prop: Property[Any], seed: int, k: int) -> bool:
    """A campaign reports an exception in a generator too."""
    try:
        return prop.check(calculus, case_of(prop, calculus, Options(), seed, k)).failed
    except Exception:
        return True


def _forked(search: Callable[[], Outcome]) -> Outcome:
    reading, writing = os.pipe()
    if not (child := os.fork()):
        _as_child(search, writing)
    os.close(writing)
    with open(reading, "rb") as pipe:
        answer = pipe.read()
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if not answer:
        return Outcome(HANGS if status == -signal.SIGPROF else DIES)
    if isinstance(result := pickle.loads(answer), Exception):
        raise result
    return result  # type: ignore[no-any-return]


def _as_child(search: Callable[[], Outcome], pipe: int) -> NoReturn:
    try:
        try:
            result: object = search()
        except Exception as error:  # ours, since the properties' are findings
            result = error
        os.write(pipe, pickle.dumps(result))
    finally:
        os._exit(0)


_trials = functools.cache(Trials)


def trial(search: Search, edit: Edit, pulse: object) -> Outcome:
    """For a campaign's worker."""
    return _trials(search).run(edit)
