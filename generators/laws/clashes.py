"""Open programs whose binders have the names of their free variables."""

import attrs

from generators.choices import Choose
from generators.options import Options
from generators.source.generator import Generator
from generators.source.scopes import Scope, use
from semantics.core.calculus import Calculus
from semantics.core.types import BOOL, NAT, Basic, Q, Type
from semantics.cs import syntax as cs
from semantics.program import Given, Program
from semantics.source.syntax import Letrec, Term, Var, let, numeral

_BINDERS = {"recursive_call": 100, "case": 50, "binding": 4}


def clashing_program(choose: Choose, calculus: Calculus, options: Options) -> Program:
    return (_rebinding if choose.chance(1 / 3) else _shadowing)(choose, calculus, options)


def _shadowing(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """Open in x and y, which its continuation uses too, and which are all that its binders bind."""
    ty = choose.pick((NAT, NAT, BOOL))
    weights = {**options.weights, "recursive_call": 12, "fold": 4, "case": 3, "tick": 0.2}
    g = Generator(choose, calculus, attrs.evolve(options, names="xy", only=ty, weights=weights))
    given = tuple(Given(x, ty, g.leaf((), ty), exponential=True) for x in g.names)
    scope = g.assume(g.assume((), "x", ty, exponential=True), "y", ty, exponential=True)
    k = cs.Lam("r", cs.Observe(cs.Var(choose.pick(g.names))))
    term = g.term(scope, ty, max(2, options.size // 4))
    return Program(term, ty, given, k, data=g.grammar.declared)


class _Mentioning(Generator):
    """Each leaf mentions every variable in scope, and patterns bind many."""

    def leaf(self, scope: Scope, ty: Type) -> Term:
        term = super().leaf((), ty)
        for b in [b for b in scope if b.type and not b.spent]:
            term = let("u", Var(use(b)), term)
        return term

    def data_type(self) -> Basic:
        wide = [(len(c.fields) ** 3, c.result) for c in self.grammar.constructors]
        return self.choose.weighted(wide)


def _rebinding(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """One binder, which uses all that it binds. What it hides may be a letrec of the same name."""
    weights = {**options.weights, **_BINDERS}
    g = _Mentioning(choose, calculus, attrs.evolve(options, names="xyz", weights=weights))
    scope: Scope = ()
    given = []
    for x in g.names:
        ty = g.arrow(NAT, NAT) if choose.chance(0.7) else NAT
        v = numeral(0) if ty == NAT else Letrec(x, g.name(()), numeral(0))
        given.append(Given(x, ty, v, exponential=True))
        scope = g.assume(scope, x, ty, exponential=True)
    k = cs.Lam("r", cs.App(cs.Lam("u", cs.Real(0.0)), cs.Var(choose.pick(g.names))))
    return Program(g.term(scope, Q, 5), Q, tuple(given), k, data=g.grammar.declared)
