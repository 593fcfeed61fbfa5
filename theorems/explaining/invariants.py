"""Facts that hold whatever the rules say, each of which only a few rules can break.

None compares a rule with the paper's, so they judge a plugin's rules as they do the others.
"""

from __future__ import annotations

import contextlib
import functools
import itertools
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

import attrs

from oracles.approximants import unrolled
from semantics.core.binding import alpha_equal, substitute
from semantics.core.calculus import Calculus, Family
from semantics.core.errors import IllTyped, OutOfBudget
from semantics.core.nodes import Node, bottom_up, bound_names, size, subterms
from semantics.core.types import Signature
from semantics.core.unification import Unknown
from semantics.cs import syntax as cs
from semantics.cs.domains import Closure, Fixpoint, Meaning
from semantics.cs.interpreter import DENOTATION, FIXPOINTS
from semantics.cs.typing import CS_TYPING, type_of
from semantics.limits.data import Data
from semantics.program import Given, Program
from semantics.source import syntax as source
from semantics.source.substitution import SUBSTITUTION, Sigma
from semantics.transformer import TRANSFORMER, TYPES, VALUES, Transformer
from theorems.explaining.lemma import Equation, Model, Raised, attempted, continuation
from theorems.explaining.watching import Call, calls

N = TypeVar("N", bound=Node)

_SECONDS = 5.0
"""Of processor time, after which no further check begins."""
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


def broken_invariant(model: Model, *programs: Program) -> Fault | None:
    """Each check takes for granted the rules that those before it have cleared."""
    of_source = _exception, _substitution, _capture, _literal, _returning
    of_cs = _scope, _sharing, _beta, _fixed_point, _iterate
    deadline = time.process_time() + _SECONDS
    for check, program in itertools.product((*of_source, *of_cs, _instance), programs):
        if time.process_time() > deadline:
            break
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
    for rule, args, result, *_ in made:
        if not is_term(result) and all(is_term(k) for k in args if isinstance(k, cs.Term)):
            return Fault("a clause gives something other than a CS term", [rule.name])
    return None


def _substitution(model: Model, program: Program) -> Fault | None:
    for rule, (t, sigma), result, *_ in _running(model, program, Model.in_the_limit, SUBSTITUTION):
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
    return misspelt(
        lambda rules: attrs.evolve(model, calculus=rules).meaning(program), model.calculus
    )


def misspelt(run: Callable[[Calculus], object], calculus: Calculus) -> Fault | None:
    """A literal that does not mean what it spells, among those that `run` meets."""
    for rule, (t, *_), result, *_ in calls(calculus, run, VALUES, DENOTATION):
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


def _returning(model: Model, program: Program) -> Fault | None:
    """A value is only handed to the continuation."""
    for call in _translating(model, program):
        if (
            call.rule.family is TRANSFORMER
            and call.rule.key is source.Value
            and not call.args[0].fv
        ):
            alone = attrs.evolve(program, term=call.args[0], continuation=None)
            if not Equation(model, alone, Model.in_the_limit).holds():
                rules = [call.rule.name, name(DENOTATION, cs.App), name(DENOTATION, cs.Var)]
                return Fault("a value does more than return itself", rules)
    return None


def _instance(model: Model, program: Program) -> Fault | None:
    """A clause commutes with substituting values, whether σ does that or the next step."""
    for opened in (program, *_substituted(model, program)):
        if opened.given and not Equation(model, opened, Model.after_substitution).holds():
            sigma = {x.name: x.value for x in opened.given}
            images = {x: Transformer(model.calculus).value(v) for x, v in sigma.items()}
            apart = attrs.evolve(opened, term=_Names().apart(opened.term))
            for rule, (t, *k), result, _, qet in list(_translating(model, apart)):
                if isinstance(rule.key, type) and not t.fv.isdisjoint(sigma):
                    closed = (qet.term if k else qet.value)(substitute(t, sigma), *k)
                    if not alpha_equal(substitute(result, images), substitute(closed, images)):
                        values = [v for x, v in sigma.items() if x in t.fv]
                        rules = [rule.name, *[name(VALUES, type(v)) for v in values]]
                        return Fault("a clause treats a variable and its value differently", rules)
    return None


def _substituted(model: Model, program: Program) -> list[Program]:
    """Each term into which the next step substitutes values, with those values as its σ."""
    reducer, found = model.reducer(), []

    def record(t: source.Term, sigma: Sigma) -> source.Term:
        if all(v.is_value for v in sigma.values()):
            given = [Given(x, Unknown(), v) for x, v in sigma.items()]
            found.append(attrs.evolve(program, term=t, given=(*program.given, *given)))
        return t

    reducer.substitute = record
    attempted(lambda: program.term.fv or reducer.steps(model.split(program)))
    return found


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


def mistranslated(model: Model, program: Program) -> Fault | None:
    """Typing is preserved. A type error shows far from its cause, so a broken step says more."""
    if isinstance(model.in_the_limit(program), Raised):
        return None  # The program itself may be ill-typed.
    signature, qet = Signature(model.calculus, program.data), Transformer(model.calculus)
    for x in program.given:
        typed = functools.partial(type_of, model.calculus, signature, qet.value(x.value))
        at_any, at_own = attempted(typed), attempted(functools.partial(typed, qet.type(x.type)))
        if isinstance(at_own, Raised) and not isinstance(at_any, Raised):
            rules = [name(TYPES, type(x.type)), name(VALUES, type(x.value))]
            return Fault("the translations of a value and of its type do not match", rules)
    return _ill_typed(model.calculus, signature, program)


def _ill_typed(calculus: Calculus, signature: Signature, program: Program) -> Fault | None:
    """The clause that made the subterm at which typing stops, or the rule that stops there."""
    t: list[cs.Term] = []
    built = calls(calculus, lambda c: t.append(_translation(c, program)), TRANSFORMER, VALUES)
    for call in calls(calculus, lambda c: type_of(c, signature, t[0], cs.K), CS_TYPING):
        if isinstance(call.result, Raised) and isinstance(error := call.result.error, IllTyped):
            makers = [c.rule.name for c in built if any(u is error.at for u in subterms(c.result))]
            return Fault("the translation is ill-typed", [*makers[:1], call.rule.name, *makers[1:]])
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
