"""An exception in the denotation may come from a plugin's clause that built an ill-typed term."""

import contextlib
import inspect
import traceback
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs

from oracles.verdicts import Verdict, crashed, disagree
from semantics.core.calculus import Calculus, Rule
from semantics.core.errors import IllTyped
from semantics.core.nodes import subterms
from semantics.core.types import Signature, Type
from semantics.core.unification import Unknown
from semantics.cs import syntax as cs
from semantics.cs.typing import type_of
from semantics.program import Program
from semantics.source import syntax as source
from semantics.transformer import TRANSFORMER, VALUES, Transformer
from theorems.framework.plugins.extension import PLUGINS, WrongResult, place_of


def finding(calculus: Calculus, case: Any, error: Exception) -> Verdict:
    """What an exception on this case shows. Raises `WrongResult` if that is its cause."""
    if isinstance(error, WrongResult):
        raise error
    own = [rule.body for plugin in calculus[PLUGINS].values() for rule in plugin.rules]
    fault = _first_fault(calculus, case) if own and isinstance(case, Program) else None
    if fault is None or inspect.unwrap(fault.rule.body) not in own:
        return _crashed(calculus, error)
    name = fault.rule.name
    if fault.expected:
        message = f"{name} returned {fault.found}; expected {fault.expected}"
        raise WrongResult(message, place_of(fault.rule.body))
    verdict = disagree("exception", f"{name} builds an ill-typed CS term", ("why", fault.found))
    return attrs.evolve(verdict, suspects=(name,))


def _crashed(calculus: Calculus, error: Exception) -> Verdict:
    """With the last line of a plugin that the exception passed through."""
    verdict, files = crashed(error), {plugin.file for plugin in calculus[PLUGINS].values()}
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename in files]
    if not frames:
        return verdict
    last = frames[-1]
    place = f"{Path(last.filename).name}:{last.lineno}  {last.line}"
    return attrs.evolve(verdict, sides=(*verdict.sides, ("passed through", place)))


@attrs.define
class _Fault(Exception):
    rule: Rule[Any]
    found: str
    expected: str = ""
    """Empty if the result is the right kind of thing, but has no type."""


def _first_fault(calculus: Calculus, program: Program) -> _Fault | None:
    """Translate the program again, and type what each clause returns, the innermost first."""
    signature = Signature(calculus, program.data)

    def typed(t: cs.Term, ty: Type | None, ks: Sequence[cs.Term] = ()) -> Type | IllTyped:
        if stray := next((s for s in subterms(t) if isinstance(s, source.Term)), None):
            return IllTyped("a source term", stray)
        theta: dict[str, Type] = {x: Unknown() for x in t.fv}
        theta |= {k.name: cs.Arrow(Unknown(), cs.K) for k in ks if isinstance(k, cs.Var)}
        try:
            return type_of(calculus, signature, t, ty, theta)
        except IllTyped as error:
            return error

    def watched(rule: Rule[Any]) -> Rule[Any]:
        def clause(qet: Transformer, t: source.Term, *ks: cs.Term) -> cs.Term:
            result: cs.Term = rule.body(qet, t, *ks)
            if any(isinstance(typed(k, cs.Arrow(Unknown(), cs.K)), IllTyped) for k in ks):
                return result  # The fault is in the clause that made this continuation.
            if not ks and not isinstance(result, cs.Value):
                raise _Fault(rule, f"the CS term {type(result).__name__}", "a value, such as a Lam")
            why = typed(result, cs.K if ks else None, ks)
            if not isinstance(why, IllTyped):
                return result
            if isinstance(why.at, source.Term):
                advice = "qet.term or qet.value of it"
                raise _Fault(
                    rule, f"a CS term with the source term {type(why.at).__name__} in it", advice
                )
            if not isinstance(ty := typed(result, None, ks), IllTyped):
                raise _Fault(rule, f"a CS term of type {ty}", "one of type K, such as cs.App(k, x)")
            raise _Fault(rule, why.message)

        return attrs.evolve(rule, body=clause)

    clauses = [r for r in calculus.rules if r.family in (TRANSFORMER, VALUES)]
    qet = Transformer(calculus.extended(*[watched(r) for r in clauses if isinstance(r.key, type)]))
    with contextlib.suppress(Exception):  # Then the exception is no matter of types.
        try:
            for t in (program.term, *(x.value for x in program.given)):
                qet.term(t, cs.Var("%k"))
        except _Fault as fault:
            return fault
    return None
