"""The reduction {t¹} ⇉ μ₁ ⇉ μ₂ ⇉ …, with equal terms merged so that loops stay small."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import attrs

from qetcheck.inspecting.faults import described
from qetcheck.inspecting.graphs import NODES, graph, rule_name, writer_for
from qetcheck.loading import Loaded
from qetcheck.pictures.graphs import Drawing
from qetcheck.summaries import Rows, Summarised
from semantics.core.budget import Budget, deep
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget, Stuck
from semantics.notation.printing import file_text
from semantics.source.machine import Configuration, Reducer
from theorems.explaining.wording import DIGITS

_MOST_TERMS = 10_000
_SHOWN_TERMS = 12


@attrs.frozen
class Element:
    probability: float
    term: str
    rule: str | None
    """The one that reduces it next. None for a value."""
    cost: float


@attrs.frozen
class Stage:
    cost: float
    """The expected cost of all the steps before it."""
    terms: list[Element]
    omitted: int


@attrs.frozen(repr=False)
class Trace(Summarised):
    declarations: str
    """The gates that its terms name."""
    stages: list[Stage]
    terminated: float
    stopped: str | None
    """Why it ends before every term is a value."""
    failed: bool
    """Whether that is because a term is stuck, or its rule raised an exception."""
    graph: Callable[..., Drawing]
    """`graph(nodes=60)`: the reduction graph."""

    def summary(self) -> tuple[str, Rows]:
        rows = [
            (f"{n}: {e.probability:.4g} {e.rule or 'value'}", e.term)
            for n, stage in enumerate(self.stages)
            for e in stage.terms
        ]
        return " ".join(self._ending()), rows

    def __str__(self) -> str:
        return "\n".join(self.lines())

    def report(self) -> dict[str, Any]:
        return {
            "steps": [
                {"cost": s.cost, "terms": list(map(attrs.asdict, s.terms))} for s in self.stages
            ],
            "cost": self.stages[-1].cost,
            "termination": self.terminated,
            "stopped": self.stopped,
            "declarations": self.declarations,
        }

    def lines(self) -> Iterator[str]:
        width = max(len(e.rule or "value") for stage in self.stages for e in stage.terms)
        yield f"step  so far    probability  {'rule':<{width}}  cost  term"
        for n, stage in enumerate(self.stages):
            lead = f"{n:>4}  {stage.cost:<8.6g}"
            for e in stage.terms:
                cost = f"{e.cost:g}" if e.rule else ""
                rule = e.rule or "value"
                yield f"{lead}  {e.probability:<11.6g}  {rule:<{width}}  {cost:<4}  {e.term}"
                lead = " " * len(lead)
            if stage.omitted:
                yield f"{lead}  and {stage.omitted} less likely terms, which --full shows"
        yield ""
        yield from self._ending()

    def _ending(self) -> Iterator[str]:
        steps, total = len(self.stages) - 1, f"{self.stages[-1].cost:.10g}"
        if self.stopped is None:
            yield f"Every term is a value after {steps} steps. The expected cost is {total}."
        else:
            yield f"Stopped after {steps} steps: {self.stopped}."
            yield f"So far the expected cost is {total}, and termination {self.terminated:.10g}."


@deep
def trace(calculus: Calculus, loaded: Loaded, steps: int, qubits: int, full: bool) -> Trace:
    """At most `steps` steps. Unless `full`, only the likeliest terms, and only their beginnings."""
    program, reducer = loaded.program, Reducer(calculus, Budget(qubits=qubits))
    term, named = program.closed(calculus), loaded.module.definitions if loaded.module else {}
    writer = writer_for(calculus, term, program.data, named, None if full else DIGITS)

    def show(a: Configuration) -> str:
        return writer.text(a.term, math.inf) if full else writer.text(a.term)

    def drawing(nodes: int = NODES) -> Drawing:
        title = f"Reduction of {loaded.module.file if loaded.module else 'the circuit'}"
        return Drawing(graph(calculus, program, named, nodes, qubits), title)

    mu, cost, stopped, failed = [(1.0, reducer.split(term))], 0.0, None, False
    stages: list[Stage] = []
    while True:
        shown = (
            mu
            if full or len(mu) <= _SHOWN_TERMS
            else sorted(mu, key=lambda e: -e[0])[:_SHOWN_TERMS]
        )
        stages.append(
            Stage(cost, [_element(reducer, p, a, show) for p, a in shown], len(mu) - len(shown))
        )
        if all(a.redex.is_value for _, a in mu):
            break
        if len(stages) > steps:
            stopped = "--steps shows more"
            break
        if len(mu) > _MOST_TERMS:
            stopped = f"the distribution has more than {_MOST_TERMS:,} terms"
            break
        try:
            step = next(reducer.reducts(mu))
            mu, cost = [(p, a) for a, p in reducer.distribution(step.to).items()], cost + step.cost
        except (OutOfBudget, MemoryError) as reason:
            stopped = f"the next needs {str(reason) or 'more memory'}"
            break
        except Exception as error:
            stopped, failed = described(error), True
            break
    terminated = sum([p for p, a in mu if a.redex.is_value], 0.0)
    return Trace(file_text(writer, program.data, []), stages, terminated, stopped, failed, drawing)


def _element(
    reducer: Reducer, p: float, a: Configuration, show: Callable[[Configuration], str]
) -> Element:
    if a.redex.is_value:
        return Element(p, show(a), None, 0.0)
    rule, cost = "stuck", 0.0
    try:
        rule = rule_name(reducer, a)
        first, *others = reducer.steps(a)
        rule, cost = rule + f" (1 of {len(others) + 1})" * bool(others), first.cost
    except Stuck:
        rule = "stuck"
    except Exception:  # taking the step raises it again, and says so
        pass
    return Element(p, show(a), rule, cost)
