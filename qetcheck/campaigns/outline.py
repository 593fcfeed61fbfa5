"""What a campaign keeps of the code that it began with, so that a report need not run any."""

import functools
from collections.abc import Sequence
from typing import Any

import attrs

from generators.enumerate import alphabet
from qetcheck import __version__
from qetcheck.campaigns.cases import AllPrograms
from qetcheck.campaigns.extensions.inventory import Inventory
from qetcheck.campaigns.settings import Settings
from semantics.core.calculus import Calculus
from semantics.prover.calculus import PROVER
from semantics.refinement.calculus import REFINEMENT
from theorems.framework.focus import focus_of
from theorems.framework.plugins import PLUGINS
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import Property
from theorems.framework.schedule import Order, changed, interleaved
from theorems.subjects import SUBJECT

MAIN_RESULTS = {
    "Theorem 4.2": {"theorem-4.2": 0.24},
    "Corollary 4.3": {"corollary-4.3-cost": 0.08, "corollary-4.3-value": 0.09},
    "Refinement soundness": {"refinement-soundness": 0.18, "refinement-corollary": 0.02},
}
"""Their properties, each with its share of the time of a default run."""

_SHARE_OF_A_WEIGHT = 0.25
"""Turns the relative weights of the properties that plugins favour into shares of the time."""

_SECTION_5 = ("theorems.refinement.", "theorems.inference.", "theorems.prover.")
_SUBJECTS = {
    "Source language": ("theorems.results.", "theorems.laws.source."),
    "CS language": ("theorems.laws.cs.",),
    "Cost structures, limits": ("theorems.laws.structures.", "theorems.laws.pars."),
    "Refinement rules, prover": _SECTION_5,
    "Other laws": ("theorems.",),
    "Plugins' properties": ("",),
}
"""The groups of the other properties, by the package that states them."""

_ON_PROGRAMS = (
    *("theorem-4.2", "corollary-4.3-cost", "corollary-4.3-value"),
    *("progress", "preservation", "well-typed", SUBJECT),
)
"""Other laws are stated of programs too, but draw small ones on purpose."""


@attrs.frozen
class Enumeration:
    """Of the programs that an exhaustive campaign goes through."""

    alphabet: str
    candidates: list[int]
    """How many have up to 0, 1, 2, … nodes, before the type checker has its say."""


@attrs.frozen
class Outline:
    statements: dict[str, str]
    """Of each property, in order."""
    turns: Sequence[str]
    """The properties, interleaved by weight."""
    on_programs: Sequence[str]
    """Those whose cases count as programs: all of them, if none takes whole generated programs."""
    rules: Sequence[str]
    """Those whose use can be seen."""
    code: dict[str, str]
    """The version of qetcheck, and a digest of each plugin file."""
    shares: dict[str, float] = attrs.field(factory=dict)
    """Of the time, for the properties that have their own. Empty if only weights count."""
    subjects: dict[str, str] = attrs.field(factory=dict)
    """The group that each property is shown in, unless it is part of a main result."""
    changed: dict[str, str] = attrs.field(factory=dict)
    """The properties left out because a plugin changes them, with its reasons."""
    plugins: Sequence[Inventory] = ()
    focused: bool = False
    """Whether its plugins have anything for cases to execute."""
    enumeration: Enumeration | None = None

    @staticmethod
    def of(settings: Settings) -> Outline:
        with settings.tested() as properties:
            calculus, names = settings.setup.calculus(), [p.name for p in properties]
            enumeration, order = None, interleaved(properties)
            on_programs = [p.name for p in properties if _on_programs(p)] or names
            if settings.exhaustive is not None:
                starts = AllPrograms(calculus, properties, settings.exhaustive).starts
                enumeration, order = Enumeration(alphabet(calculus), starts), properties
                on_programs = names[:1]
            return Outline(
                {p.name: p.statement for p in properties},
                [p.name for p in order],
                on_programs,
                _coverable(calculus, properties),
                {"qetcheck": __version__, **dict(settings.setup.digests)},
                _shares(calculus, names) if settings.everything else {},
                {p.name: _subject(p) for p in properties},
                changed(calculus) if settings.everything else {},
                [Inventory.of(*entry) for entry in enumerate(calculus[PLUGINS].values())],
                bool(focus_of(calculus)),
                enumeration,
            )

    @property
    def digests(self) -> tuple[tuple[str, str], ...]:
        return tuple((file, digest) for file, digest in self.code.items() if file != "qetcheck")

    @functools.cached_property
    def order(self) -> Order:
        return Order(self.turns)

    def end(self, programs: int | None) -> int | None:
        """How many cases it takes to check this many programs. None if there is no end."""
        if self.enumeration is not None:
            return self.enumeration.candidates[-1] * len(self.turns)
        if not programs:
            return programs
        places = [i for i, name in enumerate(self.turns) if name in self.on_programs]
        repeats, last = divmod(programs - 1, len(places))
        return repeats * len(self.turns) + places[last] + 1

    def groups(self) -> dict[str, list[str]]:
        """The properties by heading, the main results first."""
        main = {name: title for title, shares in MAIN_RESULTS.items() for name in shares}
        groups: dict[str, list[str]] = {title: [] for title in (*MAIN_RESULTS, *_SUBJECTS)}
        for name in self.statements:
            # Format 1 has no subjects, and names such as theorem-4.2-corners.
            subject = self.subjects.get(name) or main.get(name.rpartition("-")[0], "Other laws")
            title = main.get(name, subject)
            groups.setdefault(title, []).append(name)
        return {title: names for title, names in groups.items() if names}


def _shares(calculus: Calculus, names: Sequence[str]) -> dict[str, float]:
    shares = {name: share for result in MAIN_RESULTS.values() for name, share in result.items()}
    favoured = focus_of(calculus).favoured().items()
    shares |= {name: _SHARE_OF_A_WEIGHT * weight for name, weight in favoured}
    return {name: shares[name] for name in names if name in shares}


def _subject(prop: Property[Any]) -> str:
    return next(title for title, homes in _SUBJECTS.items() if _home(prop).startswith(homes))


def _home(prop: Property[Any]) -> str:
    return str(getattr(prop.holds, "__module__", ""))


def _coverable(calculus: Calculus, properties: Sequence[Property[Any]]) -> list[str]:
    """Section 5 adds forms to the CS language that only its own properties can reach."""
    refining = any(_home(prop).startswith(_SECTION_5) for prop in properties)
    beyond = () if refining else Calculus().extended(*REFINEMENT, *PROVER).rules
    return [rule.name for rule in calculus.rules if rule.family.traced and rule not in beyond]


def _on_programs(prop: Property[Any]) -> bool:
    own = not _home(prop).startswith("theorems.")
    return prop.name in _ON_PROGRAMS or (own and prop.domain is PROGRAMS)
