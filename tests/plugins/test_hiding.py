"""A rule that would never take effect is reported."""

import sys

import pytest

import qetcheck
from theorems.framework.plugins import PluginWarning


def tick(name, cost, indent=""):
    lines = [
        "@REDUCTION.rule(source.Tick)",
        f"def {name}(r, t): return Step({cost}, [(1, t.body)])",
    ]
    return "".join(f"{indent}{line}\n" for line in lines)


def cost(*plugins):
    return qetcheck.run("main = tick 0", plugins=plugins).operational.cost.lower


GATE = 'GATES.rule("{}")(FIXED["X"])\n'
POSITIONS = "@CONTEXTS.rule(source.Tick)\ndef a(t): return ()\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (tick("a", 2) + POSITIONS, ":3:1: the rule named `a` is hidden by line 5"),
        (tick("a", 2) + "def a(): pass\n" + tick("b", 1), "`a` is hidden by line 4"),
        (tick("a", 2) + "a = 3\n" + tick("b", 1), "`a` is hidden by line 4"),
        ("G = " + GATE.format("A") + "G = " + GATE.format("B"), "`G` is hidden by line 3"),
        ("for n in (2, 1):\n" + tick("a", "n", "  "), "hidden by the loop's next turn"),
        (GATE.format("A") + tick("a", 1), ":2:1: this rule is bound to no name"),
        (
            tick("a", 2) + tick("b", 1),
            ":2:1: reduction.Tick is hidden by a later rule for the same",
        ),
        (
            "G = " + GATE.format("A") + "H = " + GATE.format("A"),
            "gates.A is hidden by a later rule",
        ),
    ],
)
def test_within_a_plugin_it_is_refused(plugin, text, message):
    with pytest.raises(qetcheck.InputError) as caught:
        cost(plugin(text))
    assert message in str(caught.value)


@pytest.mark.parametrize(
    "text",
    [
        tick("a", 2) + "KEPT = [a]\n" + POSITIONS,
        "KEPT = []\nfor n in [2]:\n" + tick("a", "n", "  ") + "  KEPT.append(a)\n",
        "if True:\n" + tick("a", 2, "  ") + "else:\n" + tick("a", 3, "  "),
        tick("a", 2) + "def helper():\n  a = 1\n  return a\nAGAIN = a\n",
        tick("a", 2) + "@mutant\n" + tick("wrong", 3),
    ],
)
def test_a_name_may_be_used_again_if_nothing_is_lost(plugin, text):
    assert cost(plugin(text)) == 2


def test_between_plugins_the_later_wins_and_says_so(plugin, command, tmp_path):
    first, second = plugin(tick("a", 2), "first.py"), plugin(tick("a", 3), "second.py")
    with pytest.warns(
        PluginWarning, match="reduction.Tick of .*second.py hides that of .*first.py"
    ):
        assert cost(first, second) == 3
    (tmp_path / "a.qet").write_text("main = 0")
    done = command("run", "a.qet", "--plugin", second, "--plugin", first)
    assert f"warning: reduction.Tick of {first} hides that of {second}" in done.stderr


def test_a_plugins_own_rule_replaces_one_that_it_imports(plugin):
    plugin(POSITIONS + tick("b", 2), "hidden_base.py")
    try:
        assert cost(plugin("from hidden_base import a, b\n" + tick("a", 3))) == 3
    finally:
        del sys.modules["hidden_base"]
