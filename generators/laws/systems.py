"""Small weighted PARSs, nondeterministic in general, with a multi-distribution to start from."""

import itertools
from collections.abc import Iterator

import attrs

from generators.choices import Choose
from generators.options import Options
from semantics.core.calculus import Calculus

Weighted = tuple[tuple[float, str], ...]

OBJECTS = "abcde"

_COSTS = (0.0, 1.0, 1.0, 0.0, 2.5, 1e9)
_SLIGHT_COSTS = (1e-9, 1e-20, 0.0, 1e-20)
"""Still ∞ in an endless loop."""
_SPLITS = (
    (1.0,),
    (0.5, 0.5),
    (0.5, 0.5),
    (0.75, 0.25),
    (0.5,),
    (0.25, 0.5),
    (1 - 1e-8, 1e-8),
    (0.5 + 2**-17, 0.5 - 2**-17),
    (1 - 2**-17,),
    (1.0, 1e-18),
    (),
)
"""Some lose mass, or are nearly round. One has a branch too rare to show in 1 − p."""


@attrs.frozen
class Transition:
    """source →ᶜ δ"""

    source: str
    cost: float
    to: Weighted


@attrs.frozen
class System:
    transitions: tuple[Transition, ...]
    start: Weighted
    choices: tuple[int, ...] = ()
    """Which alternative to take, each time that a check has several. After these, the first."""
    threshold: int | None = None
    """It is checked under `Calculus.lowered(threshold)`."""

    def scheduled(self) -> System:
        """The deterministic system in which each object keeps only its first transition."""
        first = {t.source: t for t in reversed(self.transitions)}
        kept = tuple(t for t in self.transitions if first[t.source] is t)
        return attrs.evolve(self, transitions=kept)


def system(choose: Choose, calculus: Calculus, options: Options) -> System:
    objects = OBJECTS[: choose.integer(2, len(OBJECTS))]
    slight = choose.chance(0.2)
    costs = _SLIGHT_COSTS if slight else _COSTS

    def distribution() -> Weighted:
        left = list(objects)
        return tuple((p, left.pop(choose.integer(0, len(left) - 1))) for p in choose.pick(_SPLITS))

    # The first object always reduces, and the last mostly does not.
    counts = [choose.pick((1, 1, 2))] + [choose.pick((0, 1, 1, 1, 2)) for _ in objects[1:]]
    counts[-1] *= choose.chance(0.9 if slight else 0.3)
    transitions = tuple(
        Transition(a, choose.pick(costs), distribution())
        for a, count in zip(objects, counts, strict=True)
        for _ in range(count)
    )
    first, *others = choose.pick(_SPLITS[:4] if choose.chance(0.7) else _SPLITS[:-1])
    start = ((first, objects[0]), *[(p, choose.pick(objects)) for p in others])
    choices = tuple(choose.integer(0, 35) for _ in range(6))
    return System(transitions, start, choices, choose.pick((None, None, 0, 1, 2)))


def smaller(case: System) -> Iterator[System]:
    """With a part left out, an object merged into an earlier one, or a plainer number."""
    if case.threshold is not None:
        yield attrs.evolve(case, threshold=None)
    for transitions in _without_one(case.transitions):
        yield attrs.evolve(case, transitions=transitions)
    yield from (attrs.evolve(case, choices=case.choices[:n]) for n in range(len(case.choices)))
    for kept, merged in itertools.combinations(sorted(objects(case)), 2):
        yield _renamed(case, merged, kept)
    yield from (attrs.evolve(case, start=mu) for mu in _plainer(case.start) if mu)
    for i, t in enumerate(case.transitions):
        plainer = [attrs.evolve(t, to=delta) for delta in _plainer(t.to)]
        plainer += [attrs.evolve(t, cost=c) for c in (0.0, 1.0) if c < t.cost]
        for new in plainer:
            yield attrs.evolve(case, transitions=_replaced(case.transitions, i, new))
    for i, choice in enumerate(case.choices):
        for n in range(min(choice, 4)):
            yield attrs.evolve(case, choices=_replaced(case.choices, i, n))


def objects(case: System) -> set[str]:
    mentioned = [*case.start, *(pair for t in case.transitions for pair in t.to)]
    return {a for _, a in mentioned} | {t.source for t in case.transitions}


def _plainer(mu: Weighted) -> Iterator[Weighted]:
    if len(mu) > 1 or any(p != 1 for p, _ in mu):
        yield from (((1.0, a),) for _, a in mu)
    if len(mu) == 2 and any(p != 0.5 for p, _ in mu):
        yield tuple((0.5, a) for _, a in mu)
    if len(mu) > 1:
        yield from _without_one(mu)


def _renamed(case: System, old: str, new: str) -> System:
    def name(a: str) -> str:
        return new if a == old else a

    def merged(delta: Weighted) -> Weighted:
        total: dict[str, float] = {}
        for p, a in delta:
            total[name(a)] = total.get(name(a), 0.0) + p
        return tuple((p, a) for a, p in total.items())

    transitions = tuple(Transition(name(t.source), t.cost, merged(t.to)) for t in case.transitions)
    start = tuple((p, name(a)) for p, a in case.start)
    return attrs.evolve(case, transitions=transitions, start=start)


def _without_one[T](items: tuple[T, ...]) -> Iterator[tuple[T, ...]]:
    return (items[:i] + items[i + 1 :] for i in range(len(items)))


def _replaced[T](items: tuple[T, ...], i: int, new: T) -> tuple[T, ...]:
    return (*items[:i], new, *items[i + 1 :])
