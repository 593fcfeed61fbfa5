"""`t || u` runs whichever of t and u a scheduler likes, and the transformer takes the worse.

With ecost and evalue each a supremum over schedulers, both halves of Corollary 4.3 still hold.
Theorem 4.2 does not, since no one scheduler need reach both suprema. What survives is the supremum
of the sum. To see a counterexample to the paper's form:

qetcheck fuzz --plugin examples/extensions/demonic_choice.py --property theorem-4.2 --fail-fast
"""

import attrs

from qetcheck import extend as q
from qetcheck.extend import Meaning, Step, Term, cs, node, notation


@node
class Either(Term):
    left: Term
    right: Term


@node
class Sup(cs.Term):
    left: cs.Term
    right: cs.Term


SYNTAX = [notation(Either, "{left} || {right}"), notation(Sup, "sup({left}, {right})")]
POSITIONS = q.CONTEXTS.rule(Either)(lambda t: ())


@q.TYPING.rule(Either)
def typing(tc, ctx, t, ty):
    """Δ ⊢ t : T and Δ ⊢ u : T  give  Δ ⊢ t || u : T"""
    return tc.either(tc.check(ctx, t.left, ty), tc.check(ctx, t.right, ty))


@q.REDUCTION.rule(Either)
def reduction(r, t):
    """t || u →⁰ {t¹}  and  t || u →⁰ {u¹}"""
    return [Step(0, [(1, t.left)]), Step(0, [(1, t.right)])]


@q.TRANSFORMER.rule(Either)
def transformer(qet, t, k):
    """qet[t || u](K) = qet[t](K) ⊔ qet[u](K)"""
    k, bind = qet.once(k)
    return bind(Sup(qet.term(t.left, k), qet.term(t.right, k)))


@q.CS_TYPING.rule(Sup)
def sup_typing(tc, theta, t, ty):
    """T₀ : K and T₁ : K  give  T₀ ⊔ T₁ : K"""
    tc.expect(t, cs.K, ty)
    tc.check(theta, t.left, cs.K)
    tc.check(theta, t.right, cs.K)


@q.DENOTATION.rule(Sup)
def sup_denotation(d, t, rho):
    """⟦T₀ ⊔ T₁⟧ρ = ⟦T₀⟧ρ ⊔ ⟦T₁⟧ρ"""
    return d.sup(Meaning(t.left, rho), Meaning(t.right, rho))


CHANGES = [
    *q.changes("determinism", because="a choice has two steps"),
    *q.changes("theorem-4.2", because="the supremum of a sum is below the sum of the suprema"),
]


def costly_program(choose, calculus, options):
    return q.continued_program(choose, calculus, attrs.evolve(options, structure="cost"))


@q.theorem("theorem-4.2-demonic", q.PROGRAMS, costly_program, weight=100)
def surviving_form(calculus, program):
    """⟦qet[t](T)⟧ρσ = the supremum over schedulers of ecost(tσ) +̂ evalue(tσ)(⟦T⟧ρσ)"""
    return q.soundness(program, calculus)
