"""What is notable about a program's syntax, for coverage reports."""

from semantics.cs import syntax as cs
from semantics.program import Program
from semantics.source.syntax import (
    App,
    Case,
    Con,
    Ket,
    Lam,
    Letrec,
    Meas,
    Tensor,
    Term,
    Tick,
    Unitary,
    Var,
)

# What a name in scope stands for.
_LOCAL, _CAPTURED, _RECURSIVE = "variable", "variable from outside a λ", "recursive function"


def features(program: Program) -> set[str]:
    found = {f"in {program.structure}"}
    if program.given:
        found.add("open term")
    if program.continuation is not None:
        found.add(
            "continuation"
            if isinstance(program.continuation, cs.Value)
            else "computed continuation"
        )
    outer = dict.fromkeys([x.name for x in program.given], _LOCAL)
    pending: list[tuple[Term, dict[str, str], bool]] = [(program.term, outer, False)]
    while pending:
        t, bound, tail = pending.pop()
        if type(t) is App:
            head = t.fn
            while type(head) is App:
                head = head.fn
            if type(head) is Var and bound.get(head.name) == _RECURSIVE:
                found.add("tail call" if tail else "non-tail recursion")
            elif type(head) is Var:
                found.add("calls a function argument")
            pending.append((t.arg, bound, False))
            if type(t.fn) is Lam:  # a let, which makes no closure
                pending.append((t.fn.body, _within(bound, (t.fn.x,), found), tail))
            else:
                pending.append((t.fn, bound, tail))
        elif type(t) is Case:
            pending.append((t.scrutinee, bound, False))
            pending.append((t.match, _within(bound, t.xs, found), tail))
            pending.append((t.default, _within(bound, (t.y,), found), tail))
        elif type(t) is Tick:
            pending.append((t.body, bound, tail))
        elif type(t) is Lam:
            bound = {x: _CAPTURED if role == _LOCAL else role for x, role in bound.items()}
            pending.append((t.body, _within(bound, (t.x,), found), tail))
        elif type(t) is Letrec:
            found.add("measurement in a loop" if _measures_first(t.body) else "letrec")
            inner = _within(bound, (t.f, t.x), found) | {t.f: _RECURSIVE} | {t.x: _LOCAL}
            pending.append((t.body, inner, True))
        elif t.slots:
            children = t.children()
            if type(t) is Con and sum([not child.is_value for child in children]) > 1:
                found.add("several effectful operands")
            elif type(t) is Unitary and type(t.arg) is Ket and t.gate.width != t.arg.state.width:
                wider = t.gate.width > t.arg.state.width
                found.add(f"gate {'wider' if wider else 'narrower'} than its state")
            for child in children:
                if type(child) is not Var:
                    pending.append((child, bound, False))
                elif type(t) in (Unitary, Meas, Tensor) and bound.get(child.name) == _CAPTURED:
                    found.add("closure over a qubit")
    return found


def _within(bound: dict[str, str], names: tuple[str, ...], found: set[str]) -> dict[str, str]:
    if not bound.keys().isdisjoint(names):
        found.add("shadowing")
    return bound | dict.fromkeys(names, _LOCAL)


def _measures_first(t: Term) -> bool:
    while isinstance(t, Lam | Tick | Case):
        t = t.children()[0]
    return isinstance(t, Meas)
