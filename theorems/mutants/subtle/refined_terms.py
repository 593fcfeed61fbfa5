"""Bugs in the rules for values, numbers and cases."""

import numpy as np

from semantics.core.types import Type
from semantics.cs import syntax as cs
from semantics.prover.trusted.kernel import Kernel
from semantics.refinement.logic.syntax import (
    FALSE,
    INFINITE,
    TRUE,
    ZERO,
    And,
    Arithmetic,
    Cases,
    Compare,
    Context,
    Formula,
    Probability,
    Refined,
    RType,
)
from semantics.refinement.rules import typing
from semantics.refinement.rules.judgments import Instance, Judgment, Typing, Valid
from semantics.refinement.rules.typing import REFINING, being
from theorems.framework.mutation import mutant


def _more(j: Judgment, *facts: Formula) -> Typing:
    j = being(Typing, j)
    return Typing(j.theta.extended(*facts), j.term, j.type)


def _also(s: Refined, phi: Formula) -> Refined:
    return s.put("formula", And(s.formula, phi))


@mutant
@REFINING.rule("case")
def field_inherits_refinement(
    k: Kernel, theta: Context, t: cs.Case, scrutinee: Refined, s: RType
) -> Instance:
    """A field of the scrutinee's own type, such as the n of s(n), inherits its refinement."""
    v, m, d = typing.case.body(k, theta, t, scrutinee, s).premises
    xs = [x for x, b in m.theta.skeleton.items() if x not in theta.types and b == scrutinee.base]
    return Instance([v, _more(m, *[scrutinee.of(cs.Var(x)) for x in xs]), d], s)


@mutant
@REFINING.rule("case")
def default_excludes_two(
    k: Kernel, theta: Context, t: cs.Case, scrutinee: Refined, s: RType
) -> Instance:
    """Of three or more constructors, the default assumes that only the last other one is left."""
    v, m, d = typing.case.body(k, theta, t, scrutinee, s).premises
    others = [c for c in k.signature.types[str(scrutinee.base)].constructors if c.name != t.c]
    y = cs.Var([*d.theta.types][-1])
    facts = [
        Cases(y, c.name, tuple(theta.fresh(*"f" * len(c.fields))), FALSE, "o", TRUE)
        for c in others[:-1]
    ]
    return Instance([v, m, _more(d, *facts)], s)


@mutant
@REFINING.rule("case")
def path_condition_reversed(
    k: Kernel, theta: Context, t: cs.Case, scrutinee: Refined, s: RType
) -> Instance:
    """In V = c(X⃗), fields that are all of one type are listed backwards."""
    v, m, d = typing.case.body(k, theta, t, scrutinee, s).premises
    if len(set(k.signature.constructors[t.c].fields)) == 1:
        *entries, path = m.theta.entries
        path = being(Compare, path)
        backwards = path.put("right", cs.Con(t.c, tuple(path.right.children()[::-1])))
        m = Typing(Context((*entries, backwards)), being(Typing, m).term, s)
    return Instance([v, m, d], s)


@mutant
@REFINING.rule("meas")
def collapse_is_certain(k: Kernel, theta: Context, t: cs.Collapse, s: Refined) -> Instance:
    """M_b V is known to have p_b = 1, which fails if the outcome was impossible."""
    p, r = typing.collapse.body(k, theta, t, s)
    assert isinstance(r, Refined)
    return Instance(p, _also(r, Compare("=", Probability(t.b, cs.Var(r.z)), cs.Real(1.0))))


@mutant
@REFINING.rule("un")
def diagonal_gate_is_invisible(k: Kernel, theta: Context, t: cs.Unitary, s: Refined) -> Instance:
    """A diagonal gate gives Z = V, as it only changes phases."""
    p, r = typing.unitary.body(k, theta, t, s)
    assert isinstance(r, Refined)
    if not any(np.triu(part.matrix, 1).any() for part in t.gate.parts):
        r = r.put("formula", Compare("=", cs.Var(r.z), k.erase(t.arg)))
    return Instance(p, r)


@mutant
@REFINING.rule("prod")
def tensor_keeps_left_refinement(
    k: Kernel, theta: Context, t: cs.Tensor, s0: Refined, s1: Refined
) -> Instance:
    """V₀ ⊗ V₁ satisfies the refinement of V₀."""
    p, r = typing.tensor.body(k, theta, t, s0, s1)
    assert isinstance(r, Refined)
    return Instance(p, _also(r, s0.of(cs.Var(r.z))))


@mutant
@REFINING.rule("add")
def add_never_forgets(k: Kernel, theta: Context, t: cs.Add, s0: Refined, s1: Refined) -> Instance:
    """+̂ is typed as +, even under forgetful addition."""
    return Instance(
        typing.add.body(k, theta, t, s0, s1).premises,
        typing.combined(theta, (s0, s1), lambda a, b: Arithmetic("+", (a, b))),
    )


@mutant
@REFINING.rule("bary")
def rare_branch_untyped(
    k: Kernel, theta: Context, t: cs.Bary, s0: Refined, s2: Refined, s1: Refined
) -> Instance:
    """On a ket, a branch of probability below 1e-7 counts as 0."""
    p, r = typing.barycentre.body(k, theta, t, s0, s2, s1)
    v = k.erase(t.state)
    if isinstance(v, cs.Ket):
        w = v.state.weights()
        r = typing.combined(
            theta,
            (s0, s1),
            lambda a, b: cs.Bary(a if w[0] > 1e-7 else ZERO, v, b if w[1] > 1e-7 else ZERO),
            s2.of(v),
        )
    return Instance(p, r)


@mutant
@REFINING.rule("arith")
def probability_above_one(k: Kernel, theta: Context, t: cs.Term, base: Type) -> Instance:
    """An expression is checked against 0 but not against the top of the carrier."""
    p, s = typing.expression.body(k, theta, t, base)
    return Instance(
        [Valid(theta, Compare("<=", ZERO, k.erase(t))) if isinstance(j, Valid) else j for j in p], s
    )


@mutant
@REFINING.rule("add")
def added_cost_is_finite(
    k: Kernel, theta: Context, t: cs.Add, s0: Refined, s1: Refined
) -> Instance:
    """The left operand of +̂ is assumed to be finite."""
    finite = _also(s0, Compare("<", cs.Var(s0.z), INFINITE))
    premises = typing.add.body(k, theta, t, s0, s1).premises
    return Instance(premises, typing.combined(theta, (finite, s1), cs.Add))


@mutant
@REFINING.rule("bary")
def branches_share_witness(
    k: Kernel, theta: Context, t: cs.Bary, s0: Refined, s2: Refined, s1: Refined
) -> Instance:
    """If both branches have one type, so has their sum, though the type may have a gap."""
    premises, s = typing.barycentre.body(k, theta, t, s0, s2, s1)
    return Instance(premises, s0 if k.same(s0, s1) else s)
