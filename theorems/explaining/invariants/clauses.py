"""What substitution and every clause of the transformer must respect."""

import functools
from collections.abc import Callable
from typing import Any

import attrs

from semantics.core.binding import alpha_equal, substitute
from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped
from semantics.core.nodes import Node, subterms
from semantics.core.types import Signature
from semantics.core.unification import Unknown
from semantics.cs import syntax as cs
from semantics.cs.interpreter import DENOTATION
from semantics.cs.typing import CS_TYPING, type_of
from semantics.limits.data import Data
from semantics.program import Given, Program
from semantics.source import syntax as source
from semantics.source.substitution import SUBSTITUTION, Sigma
from semantics.transformer import TRANSFORMER, TYPES, VALUES, Transformer
from theorems.explaining.invariants.faults import Fault, name, running, translating, translation
from theorems.explaining.invariants.renaming import Names
from theorems.explaining.lemma import Equation, Model, Raised, attempted, continuation
from theorems.explaining.watching import calls


def exception(model: Model, program: Program) -> Fault | None:
    def is_term(t: Any) -> bool:
        return attempted(lambda: all(isinstance(u, cs.Term) for u in subterms(t))) is True

    made = translating(model, program)
    if raised := [call.rule.name for call in made if isinstance(call.result, Raised)]:
        return Fault("a clause raises an exception", raised[:2])  # or its caller is to blame
    for rule, args, result, *_ in made:
        if not is_term(result) and (len(args) == 1 or is_term(args[-1])):  # else its caller's fault
            return Fault("a clause gives something other than a CS term", [rule.name])
    return None


def substitution(model: Model, program: Program) -> Fault | None:
    for rule, (t, sigma), result, *_ in running(model, program, Model.in_the_limit, SUBSTITUTION):
        if attempted(functools.partial(alpha_equal, result, substitute(t, sigma))) is not True:
            return Fault("a substitution does not follow the binders of its term", [rule.name])
    return None


def capture(model: Model, program: Program) -> Fault | None:
    """A clause commutes with renaming. The innermost that does not has captured a variable."""
    names = Names()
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

    for a, b in zip(translating(model, program), translating(model, apart), strict=False):
        if (
            a.rule is b.rule
            and all(map(same, a.args, b.args, strict=False))
            and not same(a.result, b.result)
        ):
            return Fault("a clause gives another term once variables are renamed", [a.rule.name])
    return None


def literal(model: Model, program: Program) -> Fault | None:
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


def returning(model: Model, program: Program) -> Fault | None:
    """A value is only handed to the continuation."""
    for rule, (v, *_), *_ in translating(model, program):
        if rule.key is source.Value and not v.fv:
            alone = attrs.evolve(program, term=v, continuation=None)
            if not Equation(model, alone, Model.in_the_limit).holds():
                rules = [rule.name, name(DENOTATION, cs.App), name(DENOTATION, cs.Var)]
                return Fault("a value does more than return itself", rules)
    return None


def instance(model: Model, program: Program) -> Fault | None:
    """A clause commutes with substituting values, whether σ does that or the next step."""
    for opened in (program, *_substituted(model, program)):
        if opened.given and not Equation(model, opened, Model.after_substitution).holds():
            return _uneven_clause(model, opened)
    return None


def _uneven_clause(model: Model, program: Program) -> Fault | None:
    sigma = {x.name: x.value for x in program.given}
    images = {x: Transformer(model.calculus).value(v) for x, v in sigma.items()}
    apart = attrs.evolve(program, term=Names().apart(program.term))
    # A copy, since asking the watched transformer again adds to the record.
    for rule, (t, *k), result, _, qet in list(translating(model, apart)):
        if isinstance(rule.key, type) and not t.fv.isdisjoint(sigma):
            closed = (qet.term if k else qet.value)(substitute(t, sigma), *k)
            if not alpha_equal(substitute(result, images), substitute(closed, images)):
                values = [name(VALUES, type(v)) for x, v in sigma.items() if x in t.fv]
                reason = "a clause treats a variable and its value differently"
                return Fault(reason, [rule.name, *values])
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


def mistranslated(model: Model, program: Program) -> Fault | None:
    """Typing is preserved. A type error shows far from its cause, so a broken step says more."""
    signature, qet = Signature(model.calculus, program.data), Transformer(model.calculus)
    for x in program.given:
        typed = functools.partial(type_of, model.calculus, signature, qet.value(x.value))
        at_any, at_own = attempted(typed), attempted(functools.partial(typed, qet.type(x.type)))
        if isinstance(at_own, Raised) and not isinstance(at_any, Raised):
            rules = [name(TYPES, type(x.type)), name(VALUES, type(x.value))]
            return Fault("the translations of a value and of its type do not match", rules)
    if isinstance(model.in_the_limit(program), Raised):
        return None  # The program itself may be ill-typed.
    return _ill_typed(model.calculus, signature, program)


def _ill_typed(calculus: Calculus, signature: Signature, program: Program) -> Fault | None:
    """The clause that made the subterm at which typing stops, or the rule that stops there."""
    t: list[cs.Term] = []
    built = calls(calculus, lambda c: t.append(translation(c, program)), TRANSFORMER, VALUES)
    for call in calls(calculus, lambda c: type_of(c, signature, t[0], cs.K), CS_TYPING):
        if isinstance(call.result, Raised) and isinstance(error := call.result.error, IllTyped):
            makers = [c.rule.name for c in built if any(u is error.at for u in subterms(c.result))]
            return Fault("the translation is ill-typed", [*makers[:1], call.rule.name, *makers[1:]])
    return None
