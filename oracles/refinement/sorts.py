"""Figure 6 and the formation rules of figure 9 read literally, as a relation.

The checker infers sorts by unification. This infers nothing: where a rule leaves a sort open, it
tries the simplest, and each one that is written in the scope.
"""

import math
from collections.abc import Mapping
from typing import Any

from semantics.core.errors import OutOfBudget
from semantics.core.types import NAT, Q, Signature, Type
from semantics.cs import syntax as cs
from semantics.cs.syntax import Arrow, K, R
from semantics.refinement.logic import syntax as logic
from semantics.refinement.logic.syntax import Binding, Context, skeleton

Scope = Mapping[str, Type]

_NUMBERS = (R, K, NAT)


class Sorts:
    """Each method raises `OutOfBudget` if it would have to guess the type of a function."""

    def __init__(self, signature: Signature, largest_constant: float = math.inf) -> None:
        self._constructors, self._largest = signature.constructors, largest_constant
        self._basic = [data.type for data in signature.types.values()]

    def context(self, theta: Context) -> bool:
        """⊢ Θ"""
        scope: dict[str, Type] = {}
        for entry in theta.entries:
            if not self.formed(scope, entry.type if isinstance(entry, Binding) else entry):
                return False
            if isinstance(entry, Binding):
                if entry.name in scope:
                    return False
                scope[entry.name] = skeleton(entry.type)
        return True

    def formed(self, scope: Scope, t: Any) -> bool:
        """Θ ⊢ S for a type, and ⌊Θ⌋ ⊢ φ : Bool for a formula."""
        match t:
            case logic.Refined(z, base, phi):
                return base in (R, K, *self._basic) and self.formed({**scope, z: base}, phi)
            case logic.Dependent(x, s, rest) | logic.Bounded(x, s, rest):
                return self.formed(scope, s) and self.formed({**scope, x: skeleton(s)}, rest)
            case logic.Forall(x, sort, phi) | logic.Exists(x, sort, phi):
                return self.formed({**scope, x: sort}, phi)
            case logic.Compare("=", a, b):
                left, right = [self._sorts(scope, side) for side in (a, b)]
                numbers = not left.isdisjoint(_NUMBERS) and not right.isdisjoint(_NUMBERS)
                return numbers or bool(left & right)
            case logic.Compare(_, a, b):
                return self._number(scope, a) and self._number(scope, b)
            case logic.Narrow(v, _):
                return self.has(scope, v, Q)
            case logic.Cases(v):
                arms = self._arms(scope, t)
                return _value(v) and bool(arms) and all(self.formed(*arm) for arm in arms)
        return all(self.formed(scope, part) for part in t.children())

    def has(self, scope: Scope, t: cs.Term, s: Type) -> bool:
        """⌊Θ⌋ ⊢ T : S"""

        def values(operands: Any, *sorts: Type) -> bool:
            pairs = zip(operands, sorts, strict=True)
            return all(_value(v) and self.has(scope, v, sort) for v, sort in pairs)

        match t, s:
            case cs.Var(x), _:
                return scope.get(x) == s
            case cs.Lam(x, body), Arrow(domain, codomain):
                return self.has({**scope, x: domain}, body, codomain)
            case cs.Letrec(f, x, body), Arrow(domain, codomain):
                return _functional(s) and self.has({**scope, f: s, x: domain}, body, codomain)
            case cs.App(f, v), _:
                domains = [*self._basic, R, K, *_written(scope), Arrow(NAT, K), Arrow(Q, K)]
                if any(values([v], d) and self.has(scope, f, Arrow(d, s)) for d in domains):
                    return True
                written = isinstance(logic.spine(f)[0], cs.Var)
                return not written and _value(v) and _opaque(v) and _unknown()
            case cs.Ket() | cs.Unitary() | cs.Collapse() | cs.Tensor(), _:
                return s == Q and values(t.children(), *[Q] * len(t.children()))
            case cs.Con(name, args), _:
                c = self._constructors[name]
                return c.result == s and len(args) == len(c.fields) and values(args, *c.fields)
            case cs.Case(v), _:
                arms = self._arms(scope, t)
                return _value(v) and bool(arms) and all(self.has(*arm, s) for arm in arms)
            case cs.Add(cost, rest), cs.K:
                return self.has(scope, cost, R) and self.has(scope, rest, K)
            case cs.Bary(left, v, right), cs.K:
                return values([v], Q) and self.has(scope, left, K) and self.has(scope, right, K)
            case cs.Observe(v), cs.K:
                return any(values([v], b) for b in self._basic)
            case logic.Iterate(n, x, step, start), _:
                steps = s in self._basic and self.has({**scope, x: s}, step, s)
                return steps and self.has(scope, n, NAT) and self.has(scope, start, s)
            case logic.Annotated(hint, ghosts, body), _:
                if skeleton(hint) != s or not self.formed(scope, hint):
                    return False
                for ghost in ghosts:
                    bound, hint = hint.children()
                    scope = {**scope, ghost: skeleton(bound)}
                return self.has(scope, body, s)
            case logic.Instantiated(body, v), _:
                function = isinstance(v, cs.Var) and v.name in scope
                typed = function or bool(self._sorts(scope, v))
                return self.has(scope, body, s) and (typed or (_opaque(v) and _unknown()))
            case cs.Real(r), cs.R | cs.K:
                return r >= 0 and (s == R or r <= self._largest)
            case _, cs.R | cs.K:
                return self._real(scope, t)
        return False

    def _real(self, scope: Scope, t: cs.Term) -> bool:
        """The forms that have both sorts R and K."""
        match t:
            case logic.Arithmetic(_, operands):
                return all(self._number(scope, operand) for operand in operands)
            case logic.Probability() | logic.Expectation():
                return all(self.has(scope, v, Q) for v in t.children())
            case logic.Count(_, v):
                return any(self.has(scope, v, b) for b in self._basic)
            case logic.Conditional(phi, a, b):
                return self.formed(scope, phi) and self._number(scope, a) and self._number(scope, b)
        return False

    def _number(self, scope: Scope, t: cs.Term) -> bool:
        if isinstance(t, cs.Case):
            arms = self._arms(scope, t)
            return bool(arms) and all(self._number(*arm) for arm in arms)
        return any(self.has(scope, t, sort) for sort in _NUMBERS)

    def _sorts(self, scope: Scope, t: cs.Term) -> set[Type]:
        """Those of its sorts that are no arrow."""
        return {sort for sort in (R, K, *self._basic) if self.has(scope, t, sort)}

    def _arms(self, scope: Scope, t: Any) -> list[tuple[Scope, Any]]:
        """Each branch in its scope; none if the pattern does not fit the scrutinee."""
        c = self._constructors[t.c]
        if len(t.xs) != len(c.fields) or not self.has(scope, t.scrutinee, c.result):
            return []
        fields = dict(zip(t.xs, c.fields, strict=True))
        return [({**scope, **fields}, t.match), ({**scope, t.y: c.result}, t.default)]


def _value(t: cs.Term) -> bool:
    return isinstance(t, cs.Value)


def _opaque(t: cs.Term) -> bool:
    """Whether it may be a function."""
    hinted = isinstance(t, logic.Annotated | logic.Instantiated)
    return hinted or isinstance(t, cs.Lam | cs.Letrec | cs.App | cs.Case)


def _functional(s: Type) -> bool:
    return _functional(s.codomain) if isinstance(s, Arrow) else s == K


def _written(scope: Scope) -> list[Type]:
    """The arrows in the sorts of the variables."""
    found = list(scope.values())
    for s in found:
        found += s.parts()
    return [s for s in dict.fromkeys(found) if isinstance(s, Arrow)]


def _unknown() -> bool:
    raise OutOfBudget("the type of a function would have to be guessed")
