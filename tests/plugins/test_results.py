"""A rule that returns the wrong kind of thing is named, with what was expected."""

import json

import pytest

import qetcheck
from semantics.core.errors import InputError
from theorems import Setup
from theorems.framework.plugins import WrongResult
from theorems.framework.properties import PROPERTIES

PROGRAM = r"main = (\x. tick x) 0"
HEADS = {
    "typing": "@TYPING.rule(source.Tick)\ndef rule(tc, ctx, t, ty):",
    "contexts": "@CONTEXTS.rule(source.Tick)\ndef rule(t):",
    "reduction": "@REDUCTION.rule(source.Tick)\ndef rule(r, t):",
    "transformer": "@TRANSFORMER.rule(source.Tick)\ndef rule(qet, t, k):",
    "denotation": "@DENOTATION.rule(cs.Add)\ndef rule(d, t, rho):",
}


@pytest.fixture
def returning(plugin):
    return lambda family, result: plugin(f"{HEADS[family]} return {result}")


@pytest.mark.parametrize(
    ("family", "result", "message"),
    [
        ("typing", "None", "returned None; expected the variables used"),
        ("contexts", '("body")', "returned 'body'; expected a tuple of the names"),
        ("contexts", '("arg",)', "returned ('arg'); expected a tuple of the names"),
        ("reduction", "1", "returned 1; expected Step(cost, [(probability, source term)"),
        ("reduction", "t.body", "returned <source term Con>; expected Step"),
        ("reduction", "Step(1, (1, t.body))", "returned Step(1, (1, <source term Con>)); expected"),
        ("reduction", "Step(1, [(t.body, 1)])", "expected Step"),
        ("reduction", "Step(1, [(1, cs.Real(1.0))])", "<CS term Real>"),
        ("transformer", "t.body", "returned <source term Var>; expected a CS term"),
        ("transformer", 'cs.Lam("v", qet.term(t.body, k))', "expected one of type K"),
        ("transformer", "cs.App(k, t.body)", "with the source term Var in it; expected qet.term"),
        ("denotation", "t.rest", "returned <CS term App>; expected a meaning"),
        (
            "denotation",
            "d.denote(cs.OBSERVE, rho)",
            "returned <Closure>; expected a meaning",
        ),
    ],
)
def test_it_is_named(returning, family, result, message):
    with pytest.raises(WrongResult) as caught:
        qetcheck.run(PROGRAM, plugins=[returning(family, result)])
    assert f"plugin.py:2:1: {family}." in str(caught.value) and message in str(caught.value)


@pytest.mark.parametrize(
    "result", ["(1, [[1, t.body]])", "Step(1, ((p, t.body) for p in (0.5, 0.5)))"]
)
def test_any_pair_and_any_iterable_make_a_step(returning, result):
    assert qetcheck.run(PROGRAM, plugins=[returning("reduction", result)]).verdict == "agree"


def test_a_clause_that_builds_an_ill_typed_term_is_a_finding_that_names_it(returning):
    path = returning("transformer", "cs.Add(cs.Real(1.0), qet.term(t.body, cs.Lam('%v', k)))")
    calculus = Setup([path]).calculus()
    verdict = calculus[PROPERTIES]["theorem-4.2"].check(calculus, qetcheck.parse(PROGRAM).main)
    assert verdict.kind == "transformer.Tick builds an ill-typed CS term"


def test_a_value_that_translates_to_a_computation(plugin):
    path = plugin("RULE = VALUES.rule(source.Lam)(lambda qet, v: qet.term(v.body, cs.ZERO))")
    with pytest.raises(WrongResult, match="Lam returned the CS term App; expected a value"):
        qetcheck.run(r"main = (\x. 0) 0", plugins=[path])


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ("coordinates(self, a): return [a]", "returned [0.0]; expected a dict of numbers"),
        ("add(self, cost, a): return (cost, a)", "returned (1.0, 0.0); expected an element like"),
        ("observe(self, value): pass", "returned None; expected an element like 0.0"),
    ],
)
def test_an_operation_of_a_cost_structure(plugin, method, message):
    path = plugin(f"""
        from semantics.limits.cost_structures import Costs
        class Mine(Costs):
            def {method}
        MINE = STRUCTURES.rule("mine")(Mine())
    """)
    with pytest.raises(WrongResult) as caught:
        Setup([path]).calculus()
    assert "plugin.py:4:5" in str(caught.value) and message in str(caught.value)


def test_a_classical_type_cannot_hold_a_qubit(plugin):
    path = plugin('BOX = DATA.rule("Box")(DataType.of(Basic("Box"), {"box": [Q]}))')
    with pytest.raises(InputError, match=r'declare Basic\("Box", quantum=True\)'):
        Setup([path]).calculus()


def test_an_exception_names_the_plugins_line(returning):
    path = returning("typing", "tc.check(ctx, t.body, source.Arrow(Q, Q, source.AFFINE))")
    calculus = Setup([path]).calculus()
    verdict = calculus[PROPERTIES]["preservation"].check(calculus, qetcheck.parse(PROGRAM).main)
    sides = dict(verdict.sides)
    assert "Arrow(domain, mode, codomain)" in sides["TypeError"]
    assert sides["passed through"].startswith("plugin.py:3  def rule")


def test_a_campaign_ends_with_that_one_message(returning, command):
    flags = ["--property", "theorem-4.2", "--programs", 50, "--jobs", 1, "--json"]
    done = command("fuzz", "--plugin", returning("transformer", "k"), *flags)
    assert done.returncode == 2
    assert json.loads(done.stdout)["error"].startswith(
        "transformer.Tick returned a CS term of type"
    )


def test_the_papers_rules_are_not_wrapped(returning):
    paper, extended = Setup().calculus(), Setup([returning("contexts", "()")]).calculus()
    assert [rule.name for rule in paper.rules if rule not in extended.rules] == ["contexts.Tick"]
