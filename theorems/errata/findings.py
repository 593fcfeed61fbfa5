"""What running an erratum shows, for a person and for a program."""

import textwrap
from collections.abc import Sequence
from typing import Any

import attrs

from semantics.core.budget import deep
from semantics.core.calculus import Calculus
from theorems.errata.entries import Erratum, Experiment, Outcome

_VERDICTS = CONFIRMED, UNCONFIRMED, NOT_RUN = "confirmed", "unconfirmed", "not run"
_RESULTS = {True: "holds", False: "fails", None: "could not be run"}
_MARGIN, _WIDTH = 14, 100


@attrs.frozen
class Finding:
    erratum: Erratum
    outcomes: tuple[Outcome, ...]
    """In the printed reading and in the corrected one; none if there is no experiment."""

    @property
    def verdict(self) -> str:
        if not self.outcomes:
            return NOT_RUN
        return CONFIRMED if [o.holds for o in self.outcomes] == [False, True] else UNCONFIRMED

    def json(self) -> dict[str, Any]:
        entry, how = self.erratum, self.erratum.experiment
        printed, corrected = [o._asdict() for o in self.outcomes] or [{}, {}]
        return {
            "name": entry.name,
            "place": entry.place,
            "verdict": self.verdict,
            **(
                {"why": how}
                if isinstance(how, str)
                else {"claim": how.claim, "example": how.example}
            ),
            "printed": {"reading": entry.printed, **printed},
            "corrected": {"reading": entry.corrected, **corrected},
        }

    def text(self) -> str:
        entry, how = self.erratum, self.erratum.experiment
        rows = [("as printed", _wrapped(entry.printed)), ("corrected", _wrapped(entry.corrected))]
        if isinstance(how, Experiment):
            for (_, lines), outcome in zip(rows, self.outcomes, strict=True):
                lines.append(f"→ the claim {_RESULTS[outcome.holds]}")
                lines += [f"  {name}: {_value(x)}" for name, x in outcome.values.items()]
            rows = [("claim", _wrapped(how.claim)), ("example", how.example.splitlines()), *rows]
        else:
            rows.append(("not run", _wrapped(how)))
        body = [
            f"  {label if i == 0 else '':<{_MARGIN - 2}}{line}".rstrip()
            for label, lines in rows
            for i, line in enumerate(lines)
        ]
        return "\n".join([f"{entry.name} ({entry.place}): {self.verdict}", *body])


@deep
def examine(calculus: Calculus, erratum: Erratum) -> Finding:
    how = erratum.experiment
    return Finding(erratum, how.outcomes(calculus) if isinstance(how, Experiment) else ())


def summary(findings: Sequence[Finding]) -> dict[str, int]:
    return {verdict: sum(f.verdict == verdict for f in findings) for verdict in _VERDICTS}


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH - _MARGIN)


def _value(x: float | str) -> str:
    return x if isinstance(x, str) else f"{x:.10g}"
