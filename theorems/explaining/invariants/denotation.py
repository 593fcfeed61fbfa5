"""What every denotation must respect: chiefly, rewritings of a CS term that keep its meaning."""

from typing import Any

import attrs

from oracles.approximants import unrolled
from semantics.core.binding import substitute
from semantics.core.calculus import Rule
from semantics.core.nodes import bottom_up, size, subterms
from semantics.core.types import Signature
from semantics.cs import syntax as cs
from semantics.cs.domains import Closure, Fixpoint, Meaning, Valuation
from semantics.cs.interpreter import DENOTATION, FIXPOINTS, Interpreter
from semantics.cs.typing import type_of
from semantics.program import Program
from theorems.explaining.invariants.faults import (
    Fault,
    name,
    raiser,
    translation,
)
from theorems.explaining.invariants.renaming import Names
from theorems.explaining.lemma import Model

_ITERATE = 3
_PASSES = 12
_LARGEST = 5_000
"""Nodes of a CS term past which it is not β-reduced further, since that copies continuations."""


_RECURSION = [name(FIXPOINTS, "unfold"), name(DENOTATION, cs.Letrec), name(FIXPOINTS, Fixpoint)]


def purity(model: Model, program: Program) -> Fault | None:
    changers: list[str] = []

    def guarded(rule: Rule[Any]) -> Rule[Any]:
        def body(d: Interpreter, t: cs.Term, rho: Valuation) -> Any:
            before, result = {x: id(v) for x, v in rho.items()}, rule.body(d, t, rho)
            if before != {x: id(v) for x, v in rho.items()}:
                changers.append(rule.name)
            return result

        return attrs.evolve(rule, body=body)

    rules = [guarded(rule) for rule in model.calculus.rules if rule.family is DENOTATION]
    attrs.evolve(model, calculus=model.calculus.extended(*rules)).meaning(program)
    return Fault("a rule changes the valuation it is given", changers[:1]) if changers else None


def scope(model: Model, program: Program) -> Fault | None:
    t = translation(model.calculus, program)
    forms = {type(u) for u in subterms(t) if any(slot.binders for slot in u.slots)}
    # Two binders clash, and renaming either helps. One is nearly always a λ, so that comes last.
    found = [
        form
        for form in sorted(forms, key=lambda form: (form is cs.Lam, form.__name__))
        if _changes(model, program, t, Names().apart(t, form))
    ]
    binding = {cs.Lam: [name(DENOTATION, cs.App)], cs.Letrec: [name(FIXPOINTS, "unfold")]}
    rules = [rule for form in found for rule in (*binding.get(form, ()), name(DENOTATION, form))]
    reason = "renaming a bound variable changes a denotation"
    return Fault(reason, [*rules, *binding[cs.Lam]]) if found else None


def sharing(model: Model, program: Program) -> Fault | None:
    """At a finite iterate, it only saves time to take two calls for one unknown."""
    finite, rules = _at(model, model.attempt[0] or _ITERATE), []
    for form in (Closure, Meaning, Fixpoint):
        never = FIXPOINTS.rule(form)(lambda d, value: object())
        unshared = attrs.evolve(finite, calculus=model.calculus.extended(never))
        if not model.equal(finite.meaning(program), unshared.meaning(program)):
            rules.append(never.name)
    return Fault("calls that differ are taken for the same", rules) if rules else None


def beta(model: Model, program: Program) -> Fault | None:
    def contract(t: cs.Term) -> cs.Term:
        if isinstance(t, cs.App) and isinstance(t.fn, cs.Lam):
            return substitute(t.fn.body, {t.fn.x: t.arg})
        return t

    t = reduct = _typed_translation(model, program)
    for _ in range(_PASSES):
        if size(reduct) < _LARGEST:
            reduct = bottom_up(reduct, contract)
    if not _changes(model, program, t, reduct):
        return None
    rules = [name(DENOTATION, form) for form in (cs.App, cs.Lam, cs.Var)]
    return Fault("a β-reduction changes a denotation", [*raiser(model, program), *rules])


def fixed_point(model: Model, program: Program) -> Fault | None:
    def unfold(t: cs.Term) -> cs.Term:
        return substitute(cs.Lam(t.x, t.body), {t.f: t}) if isinstance(t, cs.Letrec) else t

    t = _typed_translation(model, program)
    changed = _changes(model, program, t, bottom_up(t, unfold))
    return Fault("a letrec does not denote a fixed point", _RECURSION) if changed else None


def iterate(model: Model, program: Program) -> Fault | None:
    t = _typed_translation(model, program)
    iterate = _denoted(_at(model, _ITERATE), program, t)
    changed = not model.equal(iterate, _denoted(_at(model, None), program, unrolled(t, _ITERATE)))
    return Fault("an iterate of a letrec is not its unfolding", _RECURSION) if changed else None


def _typed_translation(model: Model, program: Program) -> cs.Term:
    """Raises `IllTyped`, since the laws of the CS language say nothing of such a term."""
    t = translation(model.calculus, program)
    type_of(model.calculus, Signature(model.calculus, program.data), t, cs.K)
    return t


def _changes(model: Model, program: Program, t: cs.Term, rewritten: cs.Term) -> bool:
    return not model.equal(*[_denoted(_at(model, None), program, u) for u in (t, rewritten)])


def _at(model: Model, iterate: int | None) -> Model:
    return attrs.evolve(model, attempt=(iterate, model.attempt[1]))


def _denoted(model: Model, program: Program, t: cs.Term) -> Any:
    return model.element(lambda: model.meanings(attrs.evolve(program, given=())).denote(t))
