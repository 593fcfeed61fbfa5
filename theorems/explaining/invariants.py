"""Facts that hold whatever the rules say, each of which only a few rules can break.

None compares a rule with the paper's, so they judge a plugin's rules as they do the others.
"""

from __future__ import annotations

import contextlib
import functools
import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple, TypeVar

import attrs

from oracles.approximants import unrolled
from semantics.core.binding import alpha_equal, substitute
from semantics.core.calculus import Calculus, Family
from semantics.core.errors import IllTyped, OutOfBudget
from semantics.core.nodes import Node, bottom_up, bound_names, size, subterms
from semantics.core.types import Signature
from semantics.cs import syntax as cs
from semantics.cs.domains import Closure, Fixpoint, Meaning
from semantics.cs.interpreter import DENOTATION, FIXPOINTS
from semantics.cs.typing import type_of
from semantics.limits.data import Data
from semantics.program import Program
from semantics.source import syntax as source
from semantics.source.substitution import SUBSTITUTION
from semantics.transformer import TRANSFORMER, TYPES, VALUES, Transformer
from theorems.explaining.lemma import Model, Raised, attempted, continuation
from theorems.explaining.watching import Call, calls

N = TypeVar("N", bound=Node)

_ITERATE = 3
_PASSES = 12
_LARGEST = 5_000
"""Nodes of a CS term past which it is not β-reduced further, since that copies continuations."""


class Fault(NamedTuple):
    reason: str
    rules: list[str]
    """Their names, the likeliest first. A name that the calculus lacks is passed over."""


def name(family: Family[Any], *key: Any) -> str:
    return family.rule(*key)(None).name


_RECURSION = [name(FIXPOINTS, "unfold"), name(DENOTATION, cs.Letrec), name(FIXPOINTS, Fixpoint)]


def broken_invariant(model: Model, program: Program) -> Fault | None:
    """Each check takes for granted the rules that those before it have cleared."""
    of_source = _exception, _substitution, _capture, _literal
    of_cs = _scope, _sharing, _beta, _fixed_point, _iterate
    for check in (*of_source, *of_cs, _types):
        with contextlib.suppress(OutOfBudget):
            if isinstance(fault := attempted(functools.partial(check, model, program)), Fault):
                return fault
    return None


def _translating(model: Model, program: Program) -> list[Call]:
    return calls(model.calculus, lambda rules: _translation(rules, program), TRANSFORMER, VALUES)


def _translation(calculus: Calculus, program: Program) -> cs.Term:
    """qet[t](K), closed by σ•."""
    qet = Transformer(calculus)
    t = qet.term(program.term, continuation(program))
    for x in program.given:
        t = cs.App(cs.Lam(x.name, t), qet.value(x.value))
    return t


def _running(model: Model, program: Program, side: Any, *families: Family[Any]) -> list[Call]:
    def run(calculus: Calculus) -> None:
        side(attrs.evolve(model, calculus=calculus), program)

    return calls(model.calculus, run, *families)


def raiser(model: Model, program: Program) -> list[str]:
    """The rule of the denotation in which an exception arises, if one does."""
    made = _running(model, program, Model.meaning, DENOTATION, FIXPOINTS)
    return [call.rule.name for call in made if isinstance(call.result, Raised)][:1]


def _exception(model: Model, program: Program) -> Fault | None:
    def is_term(t: Any) -> bool:
        return attempted(lambda: all(isinstance(u, cs.Term) for u in subterms(t))) is True

    made = _translating(model, program)
    if raised := [call.rule.name for call in made if isinstance(call.result, Raised)]:
        return Fault("a clause raises an exception", raised[:2])  # or its caller is to blame
    for rule, args, result, _ in made:
        if not is_term(result) and all(is_term(k) for k in args if isinstance(k, cs.Term)):
            return Fault("a clause gives something other than a CS term", [rule.name])
    return None


def _substitution(model: Model, program: Program) -> Fault | None:
    for rule, (t, sigma), result, _ in _running(model, program, Model.in_the_limit, SUBSTITUTION):
        if attempted(functools.partial(alpha_equal, result, substitute(t, sigma))) is not True:
            return Fault("a substitution does not follow the binders of its term", [rule.name])
    return None


def _capture(model: Model, program: Program) -> Fault | None:
    """A clause commutes with renaming. The innermost that does not has captured a variable."""
    names = _Names()
    free = {x.name: names.new(x.name) for x in program.given}
    apart = attrs.evolve(
        program,
        term=substitute(names.apart(program.term), free),
        given=tuple(
            attrs.evolve(x, name=free[x.name], value=names.apart(x.value)) for x in program.given
        ),
        continuation=substitute(continuation(program), free),
    )

    def same(a: Any, b: Any) -> bool:
        return not isinstance(a, Node) or alpha_equal(a, substitute(b, names.old))

    for a, b in zip(_translating(model, program), _translating(model, apart), strict=False):
        if a.rule is b.rule and all(map(same, a.args, b.args)) and not same(a.result, b.result):
            return Fault("a clause gives another term once variables are renamed", [a.rule.name])
    return None


def _literal(model: Model, program: Program) -> Fault | None:
    for rule, (t, *_), result, _ in _running(model, program, Model.meaning, VALUES, DENOTATION):
        meant = _spelt(result) if rule.family is VALUES else result
        if (spelt := _spelt(t)) is not None and spelt != meant:
            return Fault("a literal does not mean what it spells", [rule.name])
    return None


def _spelt(t: Any) -> Any:
    """What a number, a ket, or data made of kets, stands for."""
    if isinstance(t, source.Con | cs.Con):
        args = tuple([_spelt(arg) for arg in t.args])
        return None if any(arg is None for arg in args) else Data(t.c, args)
    if isinstance(t, source.Ket | cs.Ket):
        return t.state
    return t.r if isinstance(t, cs.Real) else None


def _scope(model: Model, program: Program) -> Fault | None:
    t = _translation(model.calculus, program)
    forms = {type(u) for u in subterms(t) if any(slot.binders for slot in u.slots)}
    # Two binders clash, and renaming either helps. One is nearly always a λ, so that comes last.
    found = [
        form
        for form in sorted(forms, key=lambda form: (form is cs.Lam, form.__name__))
        if _changes(model, program, t, _Names().apart(t, form))
    ]
    binding = {cs.Lam: [name(DENOTATION, cs.App)], cs.Letrec: [name(FIXPOINTS, "unfold")]}
    rules = [rule for form in found for rule in (*binding.get(form, ()), name(DENOTATION, form))]
    reason = "renaming a bound variable changes a denotation"
    return Fault(reason, [*rules, *binding[cs.Lam]]) if found else None


def _sharing(model: Model, program: Program) -> Fault | None:
    """At a finite iterate, it only saves time to take two calls for one unknown."""
    finite, rules = _at(model, model.attempt[0] or _ITERATE), []
    for form in (Closure, Meaning, Fixpoint):
        never = FIXPOINTS.rule(form)(lambda d, value: object())
        unshared = attrs.evolve(finite, calculus=model.calculus.extended(never))
        if not model.equal(finite.meaning(program), unshared.meaning(program)):
            rules.append(never.name)
    return Fault("calls that differ are taken for the same", rules) if rules else None


def _beta(model: Model, program: Program) -> Fault | None:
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


def _fixed_point(model: Model, program: Program) -> Fault | None:
    def unfold(t: cs.Term) -> cs.Term:
        return substitute(cs.Lam(t.x, t.body), {t.f: t}) if isinstance(t, cs.Letrec) else t

    t = _typed_translation(model, program)
    changed = _changes(model, program, t, bottom_up(t, unfold))
    return Fault("a letrec does not denote a fixed point", _RECURSION) if changed else None


def _iterate(model: Model, program: Program) -> Fault | None:
    t = _typed_translation(model, program)
    iterate = _denoted(_at(model, _ITERATE), program, t)
    changed = not model.equal(iterate, _denoted(_at(model, None), program, unrolled(t, _ITERATE)))
    return Fault("an iterate of a letrec is not its unfolding", _RECURSION) if changed else None


def _types(model: Model, program: Program) -> Fault | None:
    """v• has some type, so it has the type T•."""
    _typed_translation(model, program)
    signature, qet = Signature(model.calculus, program.data), Transformer(model.calculus)
    for x in program.given:
        try:
            type_of(model.calculus, signature, qet.value(x.value), qet.type(x.type))
        except IllTyped:
            rules = [name(TYPES, type(x.type)), name(VALUES, type(x.value))]
            return Fault("the translations of a value and of its type do not match", rules)
    return None


def _typed_translation(model: Model, program: Program) -> cs.Term:
    """Raises `IllTyped`, since the laws of the CS language say nothing of such a term."""
    t = _translation(model.calculus, program)
    type_of(model.calculus, Signature(model.calculus, program.data), t, cs.K)
    return t


def _changes(model: Model, program: Program, t: cs.Term, rewritten: cs.Term) -> bool:
    return not model.equal(*[_denoted(_at(model, None), program, u) for u in (t, rewritten)])


def _at(model: Model, iterate: int | None) -> Model:
    return attrs.evolve(model, attempt=(iterate, model.attempt[1]))


def _denoted(model: Model, program: Program, t: cs.Term) -> Any:
    return model.element(lambda: model.meanings(attrs.evolve(program, given=())).denote(t))


class _Names:
    """Names that no one has written, and what each replaces."""

    def __init__(self) -> None:
        self.old: dict[str, str] = {}
        self._numbers: Iterator[int] = itertools.count()

    def new(self, x: str) -> str:
        self.old[fresh := f"`{next(self._numbers)}"] = x
        return fresh

    def apart(self, t: N, form: type = Node) -> N:
        """`t` with a new name for each variable that a node of this form binds."""
        return bottom_up(t, lambda u: self._rebound(u) if isinstance(u, form) else u)

    def _rebound(self, t: N) -> N:
        old = type(t).read(t)
        new = list(old)
        for at in {binder for slot in t.slots for binder in slot.binders}:
            held = old[at]
            new[at] = self.new(held) if isinstance(held, str) else tuple(map(self.new, held))
        for at, _, many, binders in t.slots:
            renaming = dict(zip(bound_names(old, binders), bound_names(new, binders), strict=True))
            children = [substitute(child, renaming) for child in (old[at] if many else [old[at]])]
            new[at] = tuple(children) if many else children[0]
        return type(t)(*new)
