"""What the paper proves of its own calculus is tested before it is relied on under a plugin."""

import json

import pytest

import qetcheck
from theorems import Setup
from theorems.framework.plugins.assumptions import assumed

CLAIM = r"""
def twice : Nat => Nat = \x. case x of { 0 -> x | _ -> x }
claim forall n : Nat. cost(case n of { s(m) -> twice (tick m) | _ -> 0 }) <= 1
"""
BY_NAME = '@CONTEXTS.rule(source.App)\ndef positions(t): return ("fn",)'
HARMLESS = 'GATE = GATES.rule("Not")(FIXED["X"])'
DEARER_ON_BOTH_SIDES = """
@REDUCTION.rule(source.Tick)
def tick(r, t): return Step(2, [(1, t.body)])

@DENOTATION.rule(cs.Add)
def add(d, t, rho): return d.add(2 * d.denote(t.cost, rho), d.denote(t.rest, rho))
"""
MOMENTS = '''
class Moments(CostStructure):
    """The mass, and the first two moments of the cost."""
    bottom = (0.0, 0.0, 0.0)
    def bary(self, p, a, q, b): return tuple(times(p, x) + times(q, y) for x, y in zip(a, b))
    def add(self, c, a):
        return a[0], a[1] + times(c, a[0]), a[2] + 2 * times(c, a[1]) + times(c * c, a[0])
    def constant(self, r): return (r, 0.0, 0.0)
    def coordinates(self, a): return dict(enumerate(a))

STRUCTURE = STRUCTURES.rule("moments")(Moments())
'''


def assumption(*plugins):
    module = qetcheck.parse(CLAIM, plugins=plugins)
    return assumed(Setup(plugins).semantics(), module.signature, module.claims[0].quantity)


def test_without_a_plugin_nothing_is_assumed():
    assert assumption() is None


def test_where_it_holds_it_is_still_called_an_assumption(plugin):
    found = assumption(plugin(HARMLESS))
    assert not found.failed and found.decided > 1
    assert found.text.startswith(
        "a proof assumes Theorem 4.2 for plugin.py, which held when tested"
    )


@pytest.mark.parametrize("text", [BY_NAME, DEARER_ON_BOTH_SIDES], ids=["by name", "dearer"])
def test_where_it_fails_the_input_is_given(plugin, text):
    assert "at n = 1 (operational 2, denotational 1)" in assumption(plugin(text)).text


def test_a_structure_that_breaks_a_law_is_not_relied_on(plugin, command, tmp_path):
    path = plugin(MOMENTS)
    program = "main = case meas |+> of { inj0(x) -> tick tick 0 | _ -> 0 }\n"
    assert qetcheck.run(program, plugins=[path]).verdict == "agree"
    (tmp_path / "a.qet").write_text(program + "continuation = \\x. 1.0\nstructure moments")
    done = command("run", "a.qet", "--plugin", path)
    assert done.returncode == 2 and "(x +̂ a) +ᵣ (y +̂ b) = (x +ᵣ y) +̂ (a +ᵣ b) fails" in done.stderr
    assert command("replay", "a.qet", "--plugin", path).returncode != 0
    flags = ["--property", "theorem-4.2", "--programs", 40, "--jobs", 1, "--shrink-time", 0]
    report = json.loads(command("fuzz", "--plugin", path, *flags, "--seed", 1, "--json").stdout)
    assert "cost-structure-laws" in [found["property"] for found in report["counterexamples"]]
