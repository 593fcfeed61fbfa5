"""An erratum: one experiment, run in the printed reading of a passage and in the corrected one."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import attrs

from semantics.core.calculus import Calculus, Rule

Replaced = tuple[Rule[Any], ...]
"""A reading that replaces rules of the calculus, which holds the corrected ones."""


class Outcome(NamedTuple):
    """Whether a claim holds in one reading, and the values that show it."""

    holds: bool | None
    """None if the experiment itself broke, which shows nothing."""
    values: Mapping[str, float | str]


@attrs.frozen
class Experiment:
    claim: str
    """What the paper needs to be true."""
    example: str
    run: Callable[[Calculus, Any], Outcome]
    readings: tuple[Any, Any]
    """What `run` is given for the printed reading, and for the corrected one."""

    def outcomes(self, calculus: Calculus) -> tuple[Outcome, Outcome]:
        printed, corrected = [self._outcome(calculus, reading) for reading in self.readings]
        return printed, corrected

    def _outcome(self, calculus: Calculus, reading: Any) -> Outcome:
        try:
            return self.run(calculus, reading)
        except Exception as error:
            return Outcome(None, {type(error).__name__: str(error)})


@attrs.frozen
class Erratum:
    name: str
    place: str
    printed: str
    corrected: str
    experiment: Experiment | str
    """Or why there can be none."""


def experiment(
    example: str, printed: Any, corrected: Any
) -> Callable[[Callable[[Calculus, Any], Outcome]], Experiment]:
    """Decorate a function of a calculus and a reading. Its docstring is the claim."""
    return lambda run: Experiment(
        " ".join((inspect.getdoc(run) or "").split()),
        inspect.cleandoc(example),
        run,
        (printed, corrected),
    )
