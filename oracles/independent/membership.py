"""⟦T⟧ρ ∈ ⟦S⟧, judged on what the denotation computes and not by typing rules."""

from typing import Any

import numpy as np

from oracles import tolerance
from semantics.core.budget import Budget
from semantics.core.calculus import Calculus
from semantics.core.nodes import subterms
from semantics.core.types import Basic, Q, Signature, Type
from semantics.cs import syntax as cs
from semantics.cs.domains import Affine, Closure, Fixpoint, Number, Valuation
from semantics.cs.interpreter import Interpreter
from semantics.limits.cost_structures import CostStructure
from semantics.limits.data import Data
from semantics.quantum.states import State

_ANY_BASIC = cs.Sort("B")

_OPERANDS: dict[type, dict[str, Type]] = {
    cs.Unitary: {"arg": Q},
    cs.Collapse: {"arg": Q},
    cs.Tensor: {"left": Q, "right": Q},
    cs.Observe: {"arg": _ANY_BASIC},
    cs.Add: {"cost": cs.R, "rest": cs.K},
    cs.Bary: {"left": cs.K, "state": Q, "right": cs.K},
}
"""The domains on which the operations of figure 7 are defined."""


class Outside(Exception):
    """A subterm denotes something outside the interpretation of its type."""


class Monitor(Interpreter):
    """An interpreter that raises `Outside` rather than apply an operation beyond its domain.

    A function is a member as far as the term goes on to apply it.
    """

    def __init__(
        self, calculus: Calculus, signature: Signature, kost: CostStructure[Any], budget: Budget
    ) -> None:
        super().__init__(calculus, kost, budget)
        self._signature = signature
        self._expected: dict[int, list[Type]] = {}

    def watch(self, t: cs.Term, ty: Type) -> None:
        """From now on `t` must denote a member of ⟦ty⟧, and so must each operand in it."""
        self._expected.setdefault(id(t), []).append(ty)
        for s in subterms(t):
            operands = [(getattr(s, at), of) for at, of in _OPERANDS.get(type(s), {}).items()]
            if isinstance(s, cs.Case | cs.Con) and (c := self._signature.constructors.get(s.c)):
                is_case = isinstance(s, cs.Case)
                operands += zip(s.children(), [c.result] if is_case else c.fields, strict=False)
            for operand, of in operands:
                self._expected.setdefault(id(operand), []).append(of)

    def denote(self, t: cs.Term, rho: Valuation) -> Any:
        value = super().denote(t, rho)
        for ty in self._expected.get(id(t), ()):
            self.require(type(t).__name__, value, ty)
        return value

    def require(self, what: str, value: Any, ty: Type) -> None:
        if not self._member(value, ty):
            raise Outside(f"{what} denotes {_describe(value)}, which is not in ⟦{ty}⟧")

    def _member(self, value: Any, ty: Type) -> bool:
        if ty == Q:
            return isinstance(value, State) and tolerance.close(_norm(value), 1)
        if isinstance(ty, Basic):
            c = self._signature.constructors.get(value.c) if isinstance(value, Data) else None
            # Its operands were members when it was built.
            return c is not None and c.result == ty and len(c.fields) == len(value.args)
        if ty == _ANY_BASIC:
            return isinstance(value, State | Data)
        if ty == cs.R:
            return isinstance(value, Number) and value >= 0
        if ty == cs.K:
            return self._in_carrier(value)
        return not isinstance(ty, cs.Arrow) or isinstance(value, Closure | Fixpoint)

    def _in_carrier(self, value: Any) -> bool:
        if isinstance(value, Number):
            return 0 <= value <= self.kost.largest_constant
        if isinstance(value, Affine | Fixpoint):
            return True  # still to be solved for
        if isinstance(value, State | Data | Closure):
            return False
        return all(x >= -tolerance.ABSOLUTE for x in self.kost.coordinates(value).values())


def _norm(psi: State) -> float:
    return float(np.linalg.norm(psi.vector))


def _describe(value: Any) -> str:
    if isinstance(value, State):
        return f"a vector of norm {_norm(value):.6g}"
    return "a function" if isinstance(value, Closure | Fixpoint) else f"{value}"[:60]
