"""One run of a campaign: hand out batches, count their results in order, shrink what fails."""

import bisect
import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

from qetcheck.campaigns.execution.pools import Pool
from qetcheck.campaigns.execution.sandbox import Abandoned
from qetcheck.campaigns.execution.tasks import Batch, Checked, Shrink
from qetcheck.campaigns.findings import Finding, Stage, sampled
from qetcheck.campaigns.plan import Plan
from qetcheck.campaigns.record import UNFINISHED, Record
from qetcheck.campaigns.settings import Limits
from qetcheck.campaigns.storage.store import Store

_BATCH_SECONDS = 0.3
"""What the size of a batch aims at."""
_SLICE_SECONDS = 1.0
"""After this a batch hands in what it has."""
_FIRST_BATCH = 8
_START_SECONDS = 5.0
"""Up to this much of the time that the first worker takes to start is not the search's."""
_OVERTIME_SECONDS = 15.0
"""Beyond --timeout, for the cases under way at the deadline: a hang must not go unseen."""
_SHRINK_GRACE_SECONDS = 5.0
_SAVE_SECONDS = 1.0
_MOST_WAITING = 300
"""With this many failures unsorted, the search waits for the shrinking."""
_MOST_AHEAD = 100
"""Batches for each slot that may be finished while an earlier one is not."""

Watch = Callable[[Record], str | None]
"""Called several times a second. To stop the run, it returns what asks for that."""


class Runner:
    def __init__(self, record: Record, store: Store, pool: Pool, limits: Limits) -> None:
        self.record, self._store, self._pool, self._limits = record, store, pool, limits
        self._saved = time.monotonic()
        self._began, self._started = self._saved + _START_SECONDS, False
        self._earlier_seconds = record.seconds
        self._allowed = math.inf if limits.seconds is None else limits.seconds
        self._plan: Plan | None = Plan(record, limits.programs)
        """None once the search is over."""
        self._taken = 0
        self._todo: list[tuple[int, Sequence[int]]] = []
        """Cases to hand out again, each stretch after its place among those taken, in order."""
        self._running: dict[Future[Any], Batch | Shrink] = {}
        self._ahead: dict[int, Checked] = {}
        """By their start, the batches that wait for an earlier one before they are counted."""
        self._samples: list[Finding] = []
        self._batch_size = _FIRST_BATCH

    def run(self, watch: Watch) -> None:
        self.record.interruption = UNFINISHED
        try:
            self._save(at_once=True)
            while not (interruption := watch(self.record)) and self._hand_out():
                finished = wait(self._running, 0.1, FIRST_COMPLETED).done
                if not self._running:
                    time.sleep(0.1)
                for future in finished:
                    self._receive(future)
                self._count(self._frontier())
                self._save(at_once=False)
        finally:
            self._pool.close()
        # Batches past a gap are left to be run again, in order, unless that would hide a finding.
        known = self._known()
        if any(f.is_new(known) for checked in self._ahead.values() for f in checked.findings):
            self._count(math.inf)
        self.record.interruption = interruption or ""
        self._save(at_once=True)

    def _known(self) -> frozenset[tuple[str, str]]:
        return frozenset(cause.symptom() for cause in self.record.triage.causes())

    def _halted(self) -> bool:
        return self._limits.fail_fast and bool(self.record.triage.causes())

    def _hand_out(self) -> bool:
        """Keep the pool busy. Returns whether there is anything left to wait for."""
        limits, triage, slots = self._limits, self.record.triage, self._pool.slots()
        left = self._began + self._allowed - time.monotonic()
        overtime = limits.timeout + _OVERTIME_SECONDS
        if left <= 0 or not self._allowed or self._halted():
            self._end_search(wait_for_cases=left > -overtime and not self._halted())
        shrinking = self._hand_out_shrinking(left + limits.shrink_seconds, slots)
        while self._searching() and len(self._running) < 2 * slots:
            start = self._todo[0][0] if self._todo else self._taken
            crowded = len(self._ahead) > _MOST_AHEAD * slots and start > self._frontier()
            if crowded or len(triage.at(Stage.WAITING)) > _MOST_WAITING:
                break
            batch = Batch(start, self._numbers(slots), min(left, _SLICE_SECONDS), self._known())
            self._running[self._pool.submit(batch, left + overtime)] = batch
        return shrinking or bool(self._batches()) or self._searching()

    def _searching(self) -> bool:
        return self._plan is not None and bool(self._todo or self._plan.left())

    def _numbers(self, slots: int) -> Sequence[int]:
        if self._todo:
            return self._todo.pop(0)[1]
        assert self._plan is not None
        size = min(self._batch_size, max(_FIRST_BATCH, self._plan.left() // (2 * slots)))
        numbers = self._plan.take(size)
        self._taken += len(numbers)
        return numbers

    def _put_back(self, batch: Batch, checked: int = 0) -> None:
        if rest := batch.numbers[checked:]:
            bisect.insort(self._todo, (batch.start + checked, rest))

    def _hand_out_shrinking(self, left: float, slots: int) -> bool:
        busy = {task.saved.n for task in self._running.values() if isinstance(task, Shrink)}
        saved = self.record.triage.at(Stage.SAVED)
        idle = [finding for finding in saved if finding.n not in busy]
        for finding in idle[: max(0, slots - len(busy))] if left >= 0 else []:
            task = Shrink(finding, min(left, self._limits.shrink_seconds))
            self._running[self._pool.submit(task, left + _SHRINK_GRACE_SECONDS)] = task
        return bool(saved) and (left >= 0 or (bool(busy) and left > -_SHRINK_GRACE_SECONDS))

    def _batches(self) -> list[Batch]:
        return [task for task in self._running.values() if isinstance(task, Batch)]

    def _end_search(self, wait_for_cases: bool) -> None:
        for future, task in list(self._running.items()):
            if isinstance(task, Batch) and (future.cancel() or not wait_for_cases):
                del self._running[future]
        self._plan = None
        self._todo.clear()
        self._count(self._frontier())

    def _receive(self, future: Future[Any]) -> None:
        task = self._running.pop(future)
        try:
            result = future.result()
        except Abandoned:
            if isinstance(task, Batch):
                self._put_back(task)
            return
        if isinstance(task, Shrink):
            self.record.triage.settle(result)
            self._save(at_once=True)
            return
        if not self._started:
            self._began, self._started = min(self._began, time.monotonic() - result.seconds), True
        self._ahead[task.start] = result
        self._put_back(task, len(result.numbers))
        fitting = _BATCH_SECONDS * len(result.numbers) / max(result.seconds, 1e-6)
        self._batch_size = math.ceil(min(2 * self._batch_size, (fitting + self._batch_size) / 2))

    def _frontier(self) -> float:
        """The place of the first case whose result is still to come."""
        starts = [batch.start for batch in self._batches()] + [r[0] for r in self._todo[:1]]
        return min(starts, default=math.inf)

    def _count(self, frontier: float) -> None:
        """In order, so that the first failure is the same one however the work was shared out."""
        record = self.record
        for start in sorted(self._ahead):
            if start > frontier or self._halted():
                return
            checked, files = self._ahead.pop(start), self._files()
            record.tally.add(checked.tally)
            record.mark_done(checked.numbers)
            for finding in checked.findings:
                if finding.stage is not Stage.SAMPLE:
                    record.triage.add(finding)
                if sampled(finding.n):
                    self._samples.append(finding)
            if checked.findings and self._files() > files:
                self._save(at_once=True)

    def _files(self) -> int:
        return len(self.record.triage.at(Stage.SAVED, Stage.INCIDENT))

    def _save(self, at_once: bool) -> None:
        record, now = self.record, time.monotonic()
        record.seconds = self._earlier_seconds + max(0, now - self._began)
        # Points grow sparser, so that a night's timeline is hardly longer than a minute's.
        last = record.timeline[-1][0] if record.timeline else 0.0
        if record.seconds >= last + max(_SAVE_SECONDS, last / 50):
            record.timeline.append((record.seconds, record.cases()))
        if at_once or now >= self._saved + _SAVE_SECONDS:
            self._store.save(record, self._samples)
            self._samples, self._saved = [], now
