"""What is notable about a program's syntax, for coverage reports."""

from semantics.cs import syntax as cs
from semantics.program import Program
from semantics.source.syntax import App, Case, Con, Ket, Lam, Letrec, Meas, Term, Tick, Unitary, Var

_LAMBDA, _RECURSIVE, _PATTERN = "parameter", "recursive function", "pattern variable"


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
    outer = dict.fromkeys([x.name for x in program.given], _LAMBDA)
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
            pending += [(t.fn, bound, tail), (t.arg, bound, False)]
        elif type(t) is Lam or type(t) is Letrec or type(t) is Case:
            if type(t) is Letrec:
                found.add("measurement in a loop" if _measures_first(t.body) else "letrec")
            for position, child, names in t.scopes():
                if not bound.keys().isdisjoint(names):
                    found.add("shadowing")
                inner = bound | dict.fromkeys(names, _PATTERN if type(t) is Case else _LAMBDA)
                if type(t) is Letrec and t.f != t.x:
                    inner[t.f] = _RECURSIVE
                pending.append(
                    (child, inner, type(t) is Letrec or (tail and position != "scrutinee"))
                )
        elif t.slots:
            children = t.children()
            if type(t) is Con and sum([not child.is_value for child in children]) > 1:
                found.add("several effectful operands")
            elif type(t) is Unitary and type(t.arg) is Ket and t.gate.width != t.arg.state.width:
                wider = t.gate.width > t.arg.state.width
                found.add(f"gate {'wider' if wider else 'narrower'} than its state")
            pending += [(child, bound, tail and type(t) is Tick) for child in children]
    return found


def _measures_first(t: Term) -> bool:
    while isinstance(t, Lam | Tick | Case):
        t = t.children()[0]
    return isinstance(t, Meas)
