"""Errata of appendix A."""

import inspect
from collections.abc import Callable

from oracles.independent.multisets import show
from semantics.core.calculus import Calculus
from theorems.errata.entries import Erratum, Outcome, experiment
from theorems.laws.pars.domain import SYSTEMS
from theorems.laws.pars.finite import Finite

Multiset = tuple[tuple[float, str], ...]
Relation = Callable[[Finite, Multiset], set[Multiset]]
"""What a multi-distribution is related to, at any cost."""

_START: Multiset = ((1, "a"),)
_CHAIN = """
    start {a^1}
    a -> {b^1} at cost 0
    b -> {c^1} at cost 0
    c -> {d^1} at cost 0
    """


def _pars(calculus: Calculus, text: str) -> Finite:
    return Finite(calculus, SYSTEMS.read(calculus, inspect.cleandoc(text), "<erratum>"))


def _proper(pars: Finite, mu: Multiset) -> set[Multiset]:
    return {tuple(nu) for _, nu in pars.reducts(mu)}


def _reflexive(pars: Finite, mu: Multiset) -> set[Multiset]:
    return {tuple(nu) for _, nu in pars.reducts(mu, reflexive=True)}


def _star(pars: Finite, mu: Multiset) -> set[Multiset]:
    reached = [mu]
    for nu in reached:
        reached += _reflexive(pars, nu).difference(reached)
    return set(reached)


def _then(first: Relation, second: Relation) -> Relation:
    return lambda pars, mu: {o for nu in first(pars, mu) for o in second(pars, nu)}


_RELATIONS = {"⇉": _proper, "⇉₌": _reflexive, "⇉*": _star, "⇉₊": _then(_proper, _reflexive)}


def _beyond(pars: Finite, smaller: Relation, larger: Relation) -> str:
    """What the first relates {a¹} to and the second does not."""
    return ", ".join(sorted(map(show, smaller(pars, _START) - larger(pars, _START))))


@experiment(_CHAIN, ("⇉₌ ⊆ ⇉", "⇉* ⊆ ⇉₊"), ("⇉ ⊆ ⇉₌", "⇉₊ ⊆ ⇉*"))
def _inclusions(calculus: Calculus, inclusions: tuple[str, ...]) -> Outcome:
    """The inclusions hold."""
    pars = _pars(calculus, _CHAIN)
    beyond = {
        inclusion: _beyond(pars, *[_RELATIONS[name] for name in inclusion.split(" ⊆ ")])
        for inclusion in inclusions
    }
    values = {key: f"not for {to}" if to else "yes" for key, to in beyond.items()}
    return Outcome(not any(beyond.values()), values)


INCLUSIONS = Erratum(
    "inclusions",
    "Appendix A",
    "⇉₌ ⊆ ⇉, and ⇉* ⊆ ⇉₊.",
    "⇉ ⊆ ⇉₌, and ⇉₊ ⊆ ⇉*.",
    _inclusions,
)


@experiment(_CHAIN, _RELATIONS["⇉₊"], _then(_proper, _star))
def _transitive(calculus: Calculus, plus: Relation) -> Outcome:
    """⇉₊ is a multistep relation, so it is transitive."""
    missing = _beyond(_pars(calculus, _CHAIN), _then(plus, plus), plus)
    return Outcome(not missing, {"reached by two ⇉₊ and not by one": missing or "nothing"})


PLUS = Erratum(
    "plus-definition",
    "Appendix A, definition of ⇉₊",
    "⇉₊ is ⇉ followed by ⇉₌, which is two steps at most.",
    "It is ⇉ followed by ⇉*. The lemmas hold of both.",
    _transitive,
)

_IDLE = """
    start {a^1}
    a -> {a^1} at cost 0
    """


def _terminal(pars: Finite, a: str) -> bool:
    return not pars.steps(a)


def _terminal_or_idle(pars: Finite, a: str) -> bool:
    return _terminal(pars, a) or any(not (x.cost or x.results) for x in pars.limits(a))


@experiment(_IDLE, _terminal, _terminal_or_idle)
def _costless_limit(calculus: Calculus, allowed: Callable[[Finite, str], bool]) -> Outcome:
    """The remark holds of μ = {a¹}."""
    pars = _pars(calculus, _IDLE)
    cost, beta, term = pars.ecost("a"), pars.nf("a"), pars.normal_forms(_START)
    conclusion = allowed(pars, "a")
    values = {"limit": show(beta), "Term(μ)": show(term), "a is as said": str(conclusion).lower()}
    return Outcome(conclusion or not (cost == 0 and beta == term), {"cost": cost, **values})


IDLING = Erratum(
    "costless-divergence",
    "Appendix A, after Lemma A.2",
    "μ converges to Term(μ) at cost 0 only if every object in it is terminal.",
    "… only if every object in it is terminal or can diverge at no cost.",
    _costless_limit,
)

COUNTABLE = Erratum(
    "countable-closure",
    "Lemma A.2",
    "The index set is arbitrary, but the proof pads all the reductions to one length. For ⇉*, "
    "take aᵢ₊₁ → aᵢ and pᵢ = 2⁻ⁱ⁻¹: each aᵢ reaches a₀, and their sum never does in finite time.",
    "The index set is finite, or the lengths of the reductions are bounded.",
    "the counterexample is an infinite multi-distribution",
)

NO_PROOF = Erratum(
    "missing-proof",
    "Appendix B",
    "It is headed as the soundness of the transformer, and shows only that typing is preserved.",
    "Theorem 4.2 still needs its proof. The property theorem-4.2 tests it.",
    "there is nothing to run",
)
