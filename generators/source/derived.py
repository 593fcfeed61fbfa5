"""Productions for a plugin's constructs, read off their typing rules."""

import contextlib
import functools
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import attrs

from generators.edit import data_fields
from generators.source.generator import Generator
from generators.source.patterns import Field, Pattern, Solution, head, pattern, unified
from generators.source.productions import DERIVATIONS, Derived, Production, is_paper
from generators.source.schemas import ALPHABET, Premise, Schema, filled, schema, schemas
from generators.source.scopes import Binding, Scope, exponential
from semantics.core.binding import fresh, substitute
from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped
from semantics.core.types import Basic, Q, Signature, Type
from semantics.core.unification import Unknown
from semantics.quantum.gates import Gate
from semantics.quantum.states import State
from semantics.source.checker import TYPING, Assumption, type_of
from semantics.source.syntax import AFFINE, EXPONENTIAL, Arrow, Lam, Term, Var, let

_ATTEMPTS = 4


@DERIVATIONS.rule("typing")
@functools.lru_cache(maxsize=8)
def from_typing_rules(calculus: Calculus) -> Derived:
    """The paper's own forms have productions written by hand, which check their typing rules."""
    derived = Derived({}, [])
    for form, rules in _added(calculus).items():
        of, operands = _concluded(rules), len(rules[0].premises)
        # A form of every type and no operands, such as `raise`, cuts off what surrounds it.
        weight = 12 if of else 3 if operands else 1
        build = functools.partial(_build, rules)
        derived.productions[form.__name__] = Production(build, weight, of, 1 + operands)
        if isinstance(of, type) and of is not Arrow:
            derived.type_formers.append(functools.partial(_type, rules))
    return derived


@functools.lru_cache(maxsize=8)
def _added(calculus: Calculus) -> dict[type, list[Schema]]:
    forms = [form for form in calculus[TYPING] if not is_paper(form)]
    found = {form: schemas(calculus, Signature(calculus), form, ALPHABET) for form in forms}
    return {form: rules for form, rules in found.items() if rules}


def binding(
    g: Generator, v: Term, ty: Type, use: Callable[[Term], Term]
) -> tuple[Term, Type] | None:
    """A plugin's construct with an operand that binds a variable of type `ty`, and its own type.

    That operand does `use` to the variable, and the others are likely to hold `v`. Or it does
    `use` to `v` itself, as it may run more than once. None if no construct can bind one.
    """
    ways = [
        (rule, i, j, unified(mode, pattern(AFFINE, {}), solution) or solution)
        for rules in _added(g.calculus).values()
        for rule in rules
        for i, premise in enumerate(rule.premises)
        for j, (of, mode) in enumerate(_received(premise))
        if (solution := unified(of, pattern(ty, {}), {})) is not None
    ]
    if not ways or g.choose.chance(0.35):
        return None
    rule, i, j, solution = g.choose.pick(ways)
    instance = _Instance(g, unified(rule.conclusion, Q, solution) or solution)
    direct, whole = g.choose.chance(0.4), instance.type(rule.conclusion)
    scope = () if direct else g.assume((), "%v", ty, exponential=False)
    if (t := instance.term(rule, scope, whole, 2)) is None:
        return None
    (at, _, bound), of = t.scopes()[i], instance.type(rule.premises[i].type)
    if j < len(bound):
        operand = let("u", use(Var("%v" if direct else bound[j])), g.leaf((), of))
    else:
        operand = Lam("y", let("u", use(Var("%v" if direct else "y")), g.leaf((), of.codomain)))
    return substitute(t.put(at, operand), {"%v": v}), whole


def _received(premise: Premise) -> list[tuple[Pattern, Pattern]]:
    """The type and mode of each variable that an operand binds, and last of its parameter."""
    p = premise.type
    parameter = [(p[1], p[2])] if type(p) is tuple and p[0] is Arrow else []
    return [(x.type, x.mode) for x in premise.variables] + parameter


def _concluded(rules: list[Schema]) -> Any:
    """The type, or the class of types, that they all conclude; None if there is none."""
    heads = {p[0] if type(p) is tuple else p for p in [rule.conclusion for rule in rules]}
    only = heads.pop()
    return None if heads or type(only) is int else only


def _type(rules: list[Schema], g: Generator, depth: int) -> Type:
    """A type that the form can have, which is therefore inhabited."""
    ty: Type = _Instance(g, {}, depth).type(g.choose.pick(rules).conclusion)
    return ty


def _build(rules: list[Schema], g: Generator, scope: Scope, ty: Type, size: int) -> Term | None:
    """Holes show no side condition on the operands themselves, so the checker has the last word."""
    unspent = [b for b in scope if not b.spent]
    for attempt in range(_ATTEMPTS):
        rule = _redrawn(g, g.choose.pick(rules))
        if (solution := unified(rule.conclusion, pattern(ty, {}), {})) is None:
            continue
        instance, within = _Instance(g, solution), scope if attempt < _ATTEMPTS - 1 else ()
        term = instance.term(rule, within, ty, size if attempt == 0 else min(size, 2))
        if term is not None and _accepted(g, scope, term, ty):
            return term
        for b in unspent:
            b.spent = False
    return None


def _redrawn(g: Generator, rule: Schema) -> Schema:
    """The schema for random data in the shell's fields, if the typing rule takes those."""
    if not (fields := data_fields(rule.shell)):
        return rule
    for _ in range(_ATTEMPTS):
        data = {field: _datum(g, getattr(rule.shell, field)) for field in fields}
        with contextlib.suppress(ValueError):  # a validator of the plugin's
            if found := schema(g.calculus, g.grammar.signature, attrs.evolve(rule.shell, **data)):
                return found
    return rule


def _datum(g: Generator, like: Any) -> Any:
    match like:
        case float():
            return g.number()
        case int():
            return g.choose.integer(0, g.choose.pick((3, 3, 3, 9)))
        case State():
            return g.state()
        case Gate():
            return g.gate()
        case Type():
            return Unknown()
        case tuple():
            return tuple([x if isinstance(x, Type) else _datum(g, x) for x in like])
    return like


def _accepted(g: Generator, scope: Scope, t: Term, ty: Type) -> bool:
    typed = [(b.name, b.type, b.exponential) for b in scope if b.type]
    context = [Assumption(x, of, EXPONENTIAL if shared else AFFINE) for x, of, shared in typed]
    try:
        type_of(g.calculus, g.grammar.signature, t, ty, context)
    except IllTyped:
        return False
    except Exception:  # a finding, which checking the case will meet again and report
        return True
    return True


class _Instance:
    """One use of a schema. Its metavariables are drawn as they are needed."""

    def __init__(self, g: Generator, solution: Solution, depth: int = 1) -> None:
        self.g, self.solution, self.depth = g, solution, depth

    def type(self, p: Pattern) -> Any:
        p = head(p, self.solution)
        if type(p) is int:
            self.solution[p] = pattern(self.g.type(self.depth), {})
            return self.type(p)
        if type(p) is not tuple:
            return p.held if isinstance(p, Field) else p
        if p[0] is Arrow:
            return Arrow(domain := self.type(p[1]), self.mode(p[2], domain), self.type(p[3]))
        return p[0](*map(self.type, p[1:]))

    def mode(self, p: Pattern, of: Type) -> Any:
        """That of a variable of this type."""
        if type(p := head(p, self.solution)) is int:
            self.solution[p] = pattern(self.g.arrow(of, of).mode, {})
        return self.type(p)

    def term(self, rule: Schema, scope: Scope, ty: Type, size: int) -> Term | None:
        g, premises = self.g, rule.premises
        sizes = g.split(max(size - 1, 0), len(premises))
        if (at := self._eliminating(rule, scope)) is not None:
            sizes[at] = 1
        self._returning(rule)
        types = [self.type(premise.type) for premise in premises]
        if size <= 1 and any(type(of) is type(ty) and of not in ty.parts() for of in types):
            return None  # a leaf has to end
        names: dict[str, str] = {}
        for premise in premises:
            for x in premise.variables:
                self.mode(x.mode, self.type(x.type))
                others = [names[y.name] for y in premise.variables if y.name in names]
                names.setdefault(x.name, fresh(g.name(scope), [*others, *_reserved(scope)]))
        users: dict[Binding, set[int]] = defaultdict(set)
        operands = []
        for i, premise in enumerate(premises):
            for b, earlier in users.items():
                b.spent = not earlier.isdisjoint(premise.disjoint)
            unspent = [b for b in scope if not b.spent]
            operands.append(g.term(self._scope(premise, scope, names), types[i], sizes[i]))
            for b in [b for b in unspent if b.spent]:
                users[b].add(i)
        for b in users:
            b.spent = True
        annotations = {field: self.type(p) for field, p in rule.annotations.items()}
        return attrs.evolve(filled(rule.shell, names, operands), **annotations)

    def _eliminating(self, rule: Schema, scope: Scope) -> int | None:
        """Often gives a premise the type of a variable, so that what is bound gets used."""
        usable = [b.type for b in scope if b.type and not b.spent and not isinstance(b.type, Basic)]
        for i, premise in enumerate(rule.premises):
            if usable and type(premise.type) is tuple and self.g.choose.chance(0.7):
                of = pattern(self.g.choose.pick(usable), {})
                if (solution := unified(premise.type, of, self.solution)) is not None:
                    self.solution = solution
                    return i
        return None

    def _returning(self, rule: Schema) -> None:
        """Often gives a bound variable the type of its scope, whose result it can then be."""
        for premise in rule.premises:
            for x in premise.variables:
                if self.g.choose.chance(0.3):
                    self.solution = unified(x.type, premise.type, self.solution) or self.solution

    def _scope(self, premise: Premise, scope: Scope, names: dict[str, str]) -> Scope:
        modes = [head(mode, self.solution) for mode in premise.empty_when]
        if pattern(EXPONENTIAL, {}) in modes:
            scope = exponential(scope)
        for x in premise.variables:
            shared = self.type(x.mode) == EXPONENTIAL
            scope = self.g.assume(scope, names[x.name], self.type(x.type), shared)
        return scope


def _reserved(scope: Scope) -> list[str]:
    return [b.name for b in scope if b.type is None]
