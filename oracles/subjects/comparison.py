"""The verdict on a subject's answer: its cost, and its whole distribution of outcomes."""

import math
from collections import defaultdict
from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from oracles.subjects.expectation import SLACK, Expectation
from oracles.subjects.protocol import Answer, Outcome, encode, excerpt, outcome
from oracles.verdicts import Verdict, agree, disagree, undecided
from semantics.quantum.rounding import Amplitudes

ROUNDING = 4e-9
"""The error allowed in a probability; in a cost, times one more than the cost."""

SAME_STATE = 5e-5
"""The distance within which two states are one, once their global phases are aligned."""

EXACT, BOUNDED = "compared exactly", "compared within bounds"


@attrs.define
class _Group:
    """Values that cannot be told apart, with the probability that each side gives them."""

    value: Outcome
    reference: float = 0.0
    subject: float = 0.0


def compare(expected: Expectation, answer: Answer) -> Verdict:
    method = BOUNDED if expected.dropped else EXACT
    least, most = expected.least_cost, expected.most_cost
    if not least * (1 - ROUNDING) - ROUNDING <= answer.cost <= most * (1 + ROUNDING) + ROUNDING:
        costs = ("reference", _range(least, most)), ("subject", f"{answer.cost:.12g}")
        return disagree(method, "the costs differ", *costs)

    groups = _grouped([outcome(p, encode(v)) for p, v in expected.outcomes], answer.outcomes)
    missing = [g for g in groups if g.subject < g.reference - ROUNDING]
    surplus = [g for g in groups if g.subject > g.reference + ROUNDING]
    if missing or sum(g.subject - g.reference for g in surplus) > expected.dropped + ROUNDING:
        shown = [g for side in (missing, surplus) for g in sorted(side, key=_gap, reverse=True)[:2]]
        return disagree(
            method,
            "the outcomes differ",
            ("reference", _distribution([(g.value, g.reference) for g in shown], len(groups))),
            ("subject", _distribution([(g.value, g.subject) for g in shown], len(groups))),
        )

    if expected.dropped > SLACK or expected.far_above(answer.cost):
        return undecided("the reference has only loose bounds")
    tags = ["may diverge"] * expected.diverges + ["infinite cost"] * math.isinf(least)
    return agree(method, *tags, nontrivial=expected.nontrivial)


def _gap(group: _Group) -> float:
    return abs(group.subject - group.reference)


def _grouped(reference: Sequence[Outcome], subject: Sequence[Outcome]) -> list[_Group]:
    by_shape: dict[object, tuple[list[Outcome], list[Outcome]]] = defaultdict(lambda: ([], []))
    for side, outcomes in enumerate((reference, subject)):
        for o in outcomes:
            by_shape[o.shape][side].append(o)
    return [group for ours, theirs in by_shape.values() for group in _of_one_shape(ours, theirs)]


def _of_one_shape(reference: list[Outcome], subject: list[Outcome]) -> list[_Group]:
    """The reference's values are joined at twice the tolerance, so no value is near two groups."""
    states = [np.array(column) for column in zip(*[o.kets for o in reference], strict=True)]
    labels = np.arange(len(reference))
    for i, o in enumerate(reference):
        near = _distances(o, states, len(reference)) <= 2 * SAME_STATE
        labels[np.isin(labels, labels[near])] = labels[i]
    groups: dict[object, _Group] = {}
    for label, o in zip(labels, reference, strict=True):
        groups.setdefault(label, _Group(o)).reference += o.probability
    for o in subject:
        key: object = tuple([ket.tobytes() for ket in o.kets])
        if reference and (gaps := _distances(o, states, len(reference))).min() <= SAME_STATE:
            key = labels[gaps.argmin()]
        groups.setdefault(key, _Group(o)).subject += o.probability
    return list(groups.values())


def _distances(o: Outcome, states: list[Amplitudes], count: int) -> NDArray[np.float64]:
    """From `o` to each of `count` values: the greatest between their kets, each up to phase."""
    distances = np.zeros(count)
    for ket, rows in zip(o.kets, states, strict=True):
        phases = np.exp(1j * np.angle(rows.conj() @ ket))
        distances = np.maximum(distances, np.linalg.norm(rows * phases[:, None] - ket, axis=1))
    return distances


def _range(least: float, most: float) -> str:
    low, high = f"{least:.12g}", f"{most:.12g}"
    return low if low == high else f"at least {low}" if math.isinf(most) else f"{low} to {high}"


def _distribution(entries: list[tuple[Outcome, float]], among: int) -> str:
    shown = [f"{_value(o)}: {p:.12g}" for o, p in entries if p]
    return "{" + ", ".join(shown + ["..."] * (among > len(entries))) + "}"


def _value(o: Outcome) -> str:
    """In source syntax, as far as a subject's value has one."""
    kets, done = list(o.kets), list[str]()
    for c, arity in reversed(o.shape):
        if c is None:
            done.append(_ket(kets.pop()))
            continue
        args = [done.pop() for _ in range(arity)]
        if c == "s" and arity == 1 and args[0].isascii() and args[0].isdigit():
            done.append(str(int(args[0]) + 1))
        else:
            done.append(excerpt(f"{c}({', '.join(args)})" if args else c, 300))
    return done[0]


def _ket(amplitudes: Amplitudes) -> str:
    width, terms = len(amplitudes).bit_length() - 1, []
    for index in np.flatnonzero(np.abs(amplitudes) > ROUNDING)[:16]:
        a = complex(amplitudes[index])
        number = f"{a.real:.6g}" if abs(a.imag) <= ROUNDING else f"({a.real:.6g}{a.imag:+.6g}*i)"
        terms.append(f"{'' if number == '1' else number}|{index:0{width}b}>")
    plain = len(terms) == 1 and terms[0].startswith("|")
    return terms[0] if plain else f"ket({' + '.join(terms).replace('+ -', '- ') or 0})"
