"""Right constructs that do what none of the paper's does, beside wrong ones that look like them."""

import pytest

from oracles.independent.consumption import CLONED, broken_promises
from qetcheck import extend as q
from qetcheck.extend import FIXED, Q, Step, Term, cs, node, notation, source
from semantics.notation.modules import parse
from theorems.reference import REFERENCE

H, Ket = FIXED["H"], source.Ket


@node
class Op(Term):
    left: Term
    right: Term


def calculus(reduction, sharing="split", clause=None):
    def typing(tc, ctx, t, ty):
        tc.expect(t, Q, ty)
        return getattr(tc, sharing)(tc.check(ctx, t.left, Q), tc.check(ctx, t.right, Q))

    return REFERENCE.extended(
        notation(Op, "op({left}, {right})"),
        q.TYPING.rule(Op)(typing),
        q.CONTEXTS.rule(Op)(lambda t: ("right", "left")),
        q.REDUCTION.rule(Op)(reduction),
        q.TRANSFORMER.rule(Op)(clause),
    )


def noise(r, t):
    return Step(0, [(0.5, Ket(r.quantum.apply(H, r.state(t.left)))), (0.5, t.left)])


def padding(r, t):
    return Step(0, [(1, source.Tensor(t.left, Ket(r.quantum.m(0, r.state(t.right)))))])


def postselection(r, t):
    psi = r.state(t.left)
    return Step(0, [(r.quantum.p(0, psi), Ket(r.quantum.m(0, psi)))])


def measure_and_remove(r, t):
    psi = r.state(t.left)
    return Step(0, [(r.quantum.p(i, psi), t.right) for i in (0, 1)])


def cloning(r, t):
    psi = r.state(t.left)
    return Step(0, [(1, Ket(r.quantum.tensor(psi, r.quantum.apply(H, psi))))])


def keeping_a_copy(r, t):
    return Step(0, [(1, source.Tensor(t.left, Ket(r.quantum.apply(H, r.state(t.left)))))])


def broken(rules, term):
    program = parse(f"given x : Q = |+>  given y : Q = |1>  main = {term}", rules).program()
    return {kind for kind, _ in broken_promises(rules, program, 50)}


@pytest.mark.parametrize("rule", [noise, padding, postselection, measure_and_remove])
def test_looking_at_a_qubit_is_not_cloning_it(rule):
    assert not broken(calculus(rule), "H op(x, y)")


@pytest.mark.parametrize("rule", [cloning, keeping_a_copy])
def test_a_rule_that_clones(rule):
    assert broken(calculus(rule), "H op(x, y)") == {CLONED}


@pytest.mark.parametrize("rule", [padding, measure_and_remove])
def test_a_typing_rule_that_lets_one_qubit_be_both_operands(rule):
    assert broken(calculus(rule, "either"), "H op(x, x)") == {CLONED}


def test_a_loop_is_not_compared_with_an_iterate_that_cuts_it_short():
    def until_zero(r, t):
        psi, p, m = r.state(t.left), r.quantum.p, r.quantum.m
        again = Op(Ket(r.quantum.apply(H, m(1, psi))), t.right)
        return Step(1, [(p(0, psi), Ket(m(0, psi))), (p(1, psi), again)])

    def clause(qet, t, k):
        f, x = qet.fresh("f"), qet.fresh()
        leave, again = cs.App(k, cs.Collapse(0, x)), cs.App(f, cs.Unitary(H, cs.Collapse(1, x)))
        return qet.term(
            t.left, cs.Letrec(f.name, x.name, cs.Add(cs.Real(1), cs.Bary(leave, x, again)))
        )

    rules = calculus(until_zero, clause=clause)
    # Too long for the first attempt at the limit, so that approximants are tried.
    text = "main = (letrec f n = case n of { 0 -> |0> | s(m) -> f m }) 30 * op(|+>, |0>)"
    verdict = q.soundness(parse(text, rules).program(), rules)
    assert (verdict.status, verdict.method) == ("agree", "solved")
