"""Which rules a broken equation points to: those that only one of its sides has run."""

import contextlib
from collections.abc import Hashable, Mapping
from typing import Any

import attrs

from semantics.core.errors import OutOfBudget
from semantics.core.nodes import subterms
from semantics.cs import syntax as cs
from semantics.cs.interpreter import DENOTATION, FIXPOINTS
from semantics.limits.cost_structures import STRUCTURES, Subdistributions, WithCost
from semantics.source.checker import TYPING
from semantics.source.machine import CONTEXTS, REDUCTION
from semantics.source.syntax import OMEGA, App, Con, Ket, Letrec, Term, Tick, Value, Var
from semantics.transformer import TRANSFORMER, VALUES, Transformer
from theorems.explaining.invariants.checking import broken_invariant
from theorems.explaining.invariants.faults import Fault, name, raiser
from theorems.explaining.lemma import Equation, Model, Raised, attempted, continuation
from theorems.explaining.watching import calls

_DIVERGES = App(OMEGA, Con("0"))
_CHECKED = (cs.App, cs.Lam, cs.Var, cs.Con, cs.Ket, cs.Real)
"""The forms whose denotation the invariants have cleared."""


class _Tags(Subdistributions):
    """Sub-distributions over the outermost constructors of values."""

    def observe(self, value: Any) -> Mapping[Hashable, float]:
        return {getattr(value, "c", None): 1.0}


def narrowed(broken: Equation) -> list[Equation]:
    """The same equation on the redex, and in ever more of its context, until it fails."""
    tried: list[Equation] = []
    if broken.right is not Model.after_substitution:
        with contextlib.suppress(Exception):  # the rules may be broken in any way
            for program in broken.model.inside_out(broken.program):
                tried.append(attrs.evolve(broken, program=program))
                if not tried[-1].holds():
                    return tried
    return [broken]


def blame(narrowing: list[Equation]) -> Fault:
    broken = narrowing[-1]
    model, t = broken.model, broken.program.term
    reducts = model.reducts(broken.program) if broken.right is Model.after_step else []
    if fault := broken_invariant(model, broken.program, *reducts):
        return fault
    if broken.right is Model.after_substitution:
        fault = Fault("", [name(VALUES, Var), name(TRANSFORMER, Value), name(DENOTATION, cs.Var)])
    elif t.is_value:
        rules = [name(TRANSFORMER, Value), name(DENOTATION, cs.App), *_values([t])]
        fault = Fault("", rules)
    elif len(narrowing) > 1:
        fault = _of_frame(narrowing)
    elif broken.right is Model.in_the_limit:
        fault = _of_recursion(broken)
    else:
        fault = _of_redex(broken)
    if _only_in_its_structure(broken):
        rules = [name(STRUCTURES, broken.program.structure), *fault.rules]
        return Fault("it holds in every other cost structure", rules)
    return fault


def redex_rules(equation: Equation) -> tuple[str, str]:
    """The reduction rule that takes the next step, and the clause for its redex."""
    model = equation.model
    redex = attempted(lambda: model.split(equation.program).redex)
    redex = equation.program.term if isinstance(redex, Raised) else redex
    key = attempted(lambda: model.reducer().rule_for(redex))
    return name(REDUCTION, key), name(TRANSFORMER, type(redex))


def _of_redex(broken: Equation) -> Fault:
    t, (reduction, clause) = broken.program.term, redex_rules(broken)
    contexts = _waiting(t)
    if isinstance(attempted(lambda: broken.model.steps(broken.program)), Raised):
        return Fault("the term takes no step", [reduction, *contexts, name(TYPING, type(t))])
    operands, helpers = _values(t.children()), _helpers(broken)
    return Fault("", [reduction, clause, *_operators(broken), *contexts, *helpers, *operands])


def _of_recursion(broken: Equation) -> Fault:
    t = broken.program.term
    rules = [name(FIXPOINTS, "unfold"), name(DENOTATION, cs.Letrec), name(VALUES, Letrec)]
    return Fault("", [*_waiting(t), name(TRANSFORMER, type(t)), *rules] if _waiting(t) else rules)


def _waiting(redex: Term) -> list[str]:
    """The rule of contexts, if it has left an operand unevaluated."""
    waiting = any(not (operand.is_value or bound) for _, operand, bound in redex.scopes())
    return [name(CONTEXTS, type(redex))] * waiting


def _of_frame(narrowing: list[Equation]) -> Fault:
    """The equation holds of t, and fails of F[t]."""
    *_, inner, broken = narrowing
    model, frame = broken.model, broken.program.term
    hole = model.hole(broken.program)
    own, (reduction, clause) = name(TRANSFORMER, type(frame)), redex_rules(broken)
    # An operand that costs or diverges shows any disagreement over when it runs, and how often.
    limit, probes = attrs.evolve(broken, right=Model.in_the_limit), [_DIVERGES, Tick(_DIVERGES)]
    with contextlib.suppress(Exception):  # it may have no result
        probes.append(Tick(model.meanings(inner.program).limit().results[0][1]))
    with contextlib.suppress(OutOfBudget):
        if not all(limit.of(frame.put(hole, t)).holds() for t in probes):
            reason = "the two semantics disagree on when this operand runs"
            return Fault(reason, [own, name(CONTEXTS, type(frame)), *_helpers(broken)])
    kept = [frame.put(hole, reduct.term) for reduct in model.reducts(inner.program)]
    if kept != [reduct.term for reduct in model.reducts(broken.program)]:
        return Fault("the step changes its context", [reduction, own, clause])
    operands = _values(narrowing[0].program.term.children())
    return Fault("the step holds without this context", [own, clause, *_helpers(broken), *operands])


def _values(operands: list[Term]) -> list[str]:
    """The clauses for those that are values. The invariants have cleared kets and data."""
    return [name(VALUES, type(v)) for v in operands if v.is_value and type(v) not in (Ket, Con)]


def _helpers(equation: Equation) -> list[str]:
    """The rules with names, such as `sequence`, that the outermost clause has a use for."""
    t, k = equation.program.term, continuation(equation.program)
    made = calls(equation.model.calculus, lambda rules: Transformer(rules).term(t, k), TRANSFORMER)
    return [
        call.rule.name
        for call in made
        if call.depth == 2 and isinstance(call.rule.key, str) and call.result is not call.args[0]
    ]


def _operators(broken: Equation) -> list[str]:
    """The denotations of what the redex's clause writes.

    First comes one that raised. Then come those that make states if only the states are wrong,
    and otherwise those that weigh and add.
    """
    model, t = broken.model, broken.program.term
    bare = t.with_children([Var("x") for _ in t.children()])
    written = attempted(lambda: list(subterms(Transformer(model.calculus).term(bare, cs.Var("k")))))
    if isinstance(written, Raised):
        return []
    stateless = attrs.evolve(model, kost=WithCost(_Tags()))
    only_states = False
    with contextlib.suppress(OutOfBudget):
        alone = attrs.evolve(broken.program, continuation=None)
        only_states = Equation(stateless, alone, broken.right).holds()
    operators = [u for u in written if not isinstance(u, _CHECKED)]
    operators.sort(key=lambda u: isinstance(u, cs.Value) != only_states)
    rules = [name(DENOTATION, type(u)) for u in operators]
    return [*[rule for rule in raiser(model, broken.program) if rule in rules], *rules]


def _only_in_its_structure(broken: Equation) -> bool:
    model = broken.model
    others = [kost for kost in model.calculus[STRUCTURES].values() if kost is not model.kost]
    with contextlib.suppress(OutOfBudget):
        models = [attrs.evolve(model, kost=kost) for kost in others]
        return all(attrs.evolve(broken, model=other).holds() for other in models)
    return False
