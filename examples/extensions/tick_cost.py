"""`tick[c] t` costs c, which may be any non-negative number.

qetcheck fuzz --plugin examples/extensions/tick_cost.py
"""

from qetcheck.extend import (
    CONTEXTS,
    REDUCTION,
    TRANSFORMER,
    TYPING,
    IllTyped,
    Step,
    Term,
    cs,
    node,
    notation,
)


@node
class TickBy(Term):
    c: float
    body: Term


SYNTAX = notation(TickBy, "tick[{c}] {body}")


@TYPING.rule(TickBy)
def typing(tc, ctx, t, ty):
    """t : T and c ≥ 0  give  tick[c] t : T"""
    if t.c < 0:
        raise IllTyped(f"a cost cannot be negative, and this is {t.c:g}", t)
    return tc.check(ctx, t.body, ty)


@CONTEXTS.rule(TickBy)
def positions(t):
    """None: the cost is paid before the body runs"""
    return ()


@REDUCTION.rule(TickBy)
def reduction(r, t):
    """tick[c] t →ᶜ {t¹}"""
    return Step(t.c, [(1, t.body)])


@TRANSFORMER.rule(TickBy)
def transformer(qet, t, k):
    """qet[tick[c] t](K) = c +̂ qet[t](K)"""
    return cs.Add(cs.Real(t.c), qet.term(t.body, k))
