"""Call by name: an argument is substituted as it stands, and runs each time that it is used.

A parameter then denotes a computation, λK. qet[t](K). Other variables still denote values, so the
transformer passes down the names of the parameters in scope.
"""

from qetcheck import extend as q
from qetcheck.extend import cs, source

CHANGES = q.changes("determinism", because="the evaluation contexts are not those of figure 3")


@q.CONTEXTS.rule(source.App)
def positions(t):
    """E · t, and not t · E. The paper's β then substitutes whatever the argument is"""
    return ("fn",)


def parameters(qet):
    return qet.environment.get("parameters", frozenset())


def binding(qet, *, values=(), parameter=None):
    """The transformer for the scope of these variables."""
    names = parameters(qet).difference(values)
    return qet.within(parameters=names | {parameter} if parameter else names)


def computation(qet, t):
    """λK. qet[t](K)"""
    k = qet.fresh("k")
    return cs.Lam(k.name, qet.term(t, k))


@q.TYPES.rule(source.Arrow)
def arrow_type(qet, ty):
    """(T₁ ⊸ T₂)• = ((T₁• ⇒ K) ⇒ K) ⇒ (T₂• ⇒ K) ⇒ K"""
    parts = ty.domain, ty.codomain
    return cs.Arrow(*[cs.Arrow(cs.Arrow(qet.type(part), cs.K), cs.K) for part in parts])


@q.VALUES.rule(source.Lam)
def abstraction(qet, v):
    """(λx.t)• = λX. λK. qet[t](K)"""
    return cs.Lam(v.x, computation(binding(qet, parameter=v.x), v.body))


@q.VALUES.rule(source.Letrec)
def recursion(qet, v):
    """(letrec f x = t)• = letrec F X = λK. qet[t](K)"""
    return cs.Letrec(v.f, v.x, computation(binding(qet, values=[v.f], parameter=v.x), v.body))


@q.TRANSFORMER.rule(source.Value)
def value(qet, v, k):
    """qet[x](K) = X · K for a parameter x, which a constructor's operand may be too"""
    if isinstance(v, source.Var) and v.name in parameters(qet):
        return cs.App(cs.Var(v.name), qet.as_value(k))
    if isinstance(v, source.Con) and v.fv & parameters(qet):
        xs = tuple(qet.fresh() for _ in v.args)
        return qet.sequence(v.args, xs, cs.App(k, cs.Con(v.c, xs)))
    return cs.App(k, qet.value(v))


@q.TRANSFORMER.rule(source.App)
def application(qet, t, k):
    """qet[t₀ · t₁](K) = qet[t₀](λF. F · (λK′. qet[t₁](K′)) · K)"""
    f, arg = qet.fresh("f"), computation(qet, t.arg)
    if isinstance(t.arg, source.Var) and t.arg.name in parameters(qet):
        arg = cs.Var(t.arg.name)  # η, so that a loop that passes it on meets the same call again
    return qet.term(t.fn, cs.Lam(f.name, cs.apply(f, arg, qet.as_value(k))))


@q.TRANSFORMER.rule(source.Case)
def case(qet, t, k):
    """As in figure 8. The variables of a pattern are values, and may shadow parameters"""
    x, (k, bind) = qet.fresh(), qet.once(k)
    match = binding(qet, values=t.xs).term(t.match, k)
    default = binding(qet, values=[t.y]).term(t.default, k)
    branches = cs.Case(x, t.c, t.xs, match, t.y, default)
    return bind(qet.term(t.scrutinee, cs.Lam(x.name, branches)))
