"""Random formulae, from the grammar of figure 9."""

from typing import Any

from generators.choices import Choose
from generators.options import Options
from generators.refinement.expressions import Alphabet, Expressions
from semantics.core.calculus import Calculus
from semantics.core.types import NAT, Q, Type
from semantics.cs import syntax as cs
from semantics.cs.typing import Theta
from semantics.refinement.logic import syntax as logic
from semantics.refinement.logic.syntax import Compare, Formula

_RELATIONS = ("<=", "<=", "<=", "<", "=")
_FORMS = (
    *[Compare, logic.Not, logic.And, logic.Or] * 2,
    *(logic.Implies, logic.Forall, logic.Exists, logic.Cases),
)


class Formulae(Expressions):
    def __init__(
        self, choose: Choose, calculus: Calculus, options: Options, alphabet: Alphabet
    ) -> None:
        super().__init__(choose, calculus, options, alphabet)
        self._forms = self.few(_FORMS, 3)

    def formula(self, theta: Theta, size: int) -> Formula:
        """Each atom is mostly about the innermost variable."""
        form: Any = self.choose.pick(self._forms) if size > 1 else Compare
        if form is Compare:
            return self.atom(theta, size)
        if form is logic.Not:
            return logic.Not(self.formula(theta, size - 1))
        left, right = self.source.split(size - 1)
        if form is logic.Cases:
            c = self.constructor(self.type_in(theta))
            y, *xs = self.names(len(c.fields) + 1)
            match = self.formula(self._beside(theta, dict(zip(xs, c.fields, strict=True))), left)
            default = self.formula(self._beside(theta, {y: c.result}), right)
            return logic.Cases(self.value(theta, c.result, 1), c.name, tuple(xs), match, y, default)
        if form is logic.Forall or form is logic.Exists:
            x, sort = self.name(), self.base(theta)
            connective = logic.Implies if form is logic.Forall else logic.And
            body = connective(
                self.guard(theta, x, sort), self.formula({**theta, x: sort}, size - 1)
            )
            phi: Formula = form(x, sort, body)
        else:
            phi = form(self.formula(theta, left), self.formula(theta, right))
        return phi

    def _beside(self, theta: Theta, bound: Theta) -> Theta:
        return self.choose.pick(({**bound, **theta}, {**theta, **bound}))

    def base(self, theta: Theta) -> Type:
        sort = self.sort(theta)
        return cs.K if isinstance(sort, cs.Arrow) else sort

    def guard(self, theta: Theta, x: str, sort: Type) -> Formula:
        """One that leaves X finitely many values."""
        relation = "<=" if sort == NAT and self.choose.chance(0.5) else "="
        real = sort in (cs.R, cs.K) and self.choose.chance(0.5)
        return Compare(
            relation, cs.Var(x), self.number(theta, 2) if real else self.value(theta, sort, 1)
        )

    def condition(self, theta: Theta) -> Formula:
        return self.formula(theta, self.choose.pick((0, 0, 2, 3)))

    def atom(self, theta: Theta, size: int) -> Formula:
        choose = self.choose
        if not theta:
            return logic.Truth(choose.pick((True, False)))
        x = choose.pick([*list(theta)[-1:] * 3, choose.pick(list(theta))])
        sort, others = theta[x], {y: s for y, s in theta.items() if y != x}
        if sort.basic() and choose.chance(0.3):
            return self.equation(choose.pick((others, others, theta)), x, sort)
        if sort == Q and choose.chance(0.4):
            return logic.Narrow(self.qubits(theta, x), choose.integer(1, 3))
        return self.comparison(theta, x, size)

    def equation(self, theta: Theta, x: str, sort: Type) -> Formula:
        """X = V or V = V′; or ∀Y⃗. X ≠ c(Y⃗), as in a default branch, or nearly that."""
        choose, c = self.choose, self.constructor(sort)
        if c.result == sort and choose.chance(0.25):
            ys = dict(zip(self.names(len(c.fields)), c.fields, strict=True))
            scope = {**theta, x: sort, **ys}
            v, *args = [
                self.value(scope, scope[y], 1) if choose.chance(0.25) else cs.Var(y)
                for y in (x, *ys)
            ]
            phi: Formula = logic.Not(Compare("=", v, cs.Con(c.name, tuple(args))))
            for y in reversed(ys):
                phi = logic.Forall(y, ys[y], phi)
            return phi
        a = self.value({**theta, x: sort}, sort, 3) if choose.chance(0.25) else cs.Var(x)
        b = self.value(theta, sort, choose.pick((1, 1, 3)))
        return Compare("=", *choose.pick(((a, b), (a, b), (b, a))))

    def comparison(self, theta: Theta, x: str, size: int) -> Compare:
        """Of a number that depends on X."""
        choose, others = self.choose, {y: s for y, s in theta.items() if y != x}
        extra = choose.integer(0, size // 2)
        a = self.expression({x: theta[x]}, 1 + extra) if extra else self.measure(theta, x)
        if theta[x] == NAT and choose.chance(0.6):
            a, b = choose.pick((cs.Var(x), self.linear(theta))), self.linear(others)
        else:
            b = self.expression(others, choose.integer(0, 1) if size < 2 else size - extra)
        return Compare(choose.pick(_RELATIONS), *choose.pick(((a, b), (a, b), (b, a))))
