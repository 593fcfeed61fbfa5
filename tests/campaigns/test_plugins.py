"""A run with a plugin is about the plugin, and says what it saw of it."""

import runpy
import shutil
from pathlib import Path

import pytest

from qetcheck.campaigns import fuzz
from qetcheck.campaigns.extensions import lines
from qetcheck.reports import terminal
from qetcheck.reports.junit import junit
from qetcheck.reports.page import page
from qetcheck.reports.summary import summary
from semantics.core.errors import InputError

EXAMPLES = Path(__file__).parents[2] / "examples" / "extensions"

GATE = 'SX = GATES.rule("SX")(Gate.of([[0.5 + 0.5j, 0.5 - 0.5j], [0.5 - 0.5j, 0.5 + 0.5j]]))'
REPLACED = """
@TRANSFORMER.rule(source.Tick)
def tick(qet, t, k):
    if k is None:
        return "unreachable"
    return cs.Add(cs.Real(1.0), qet.term(t.body, k))
"""
CS_CONSTRUCT = """
@node
class Same(cs.Term):
    body: cs.Term

SYNTAX = notation(Same, "same {body}")
RULES = [
    CS_TYPING.rule(Same)(lambda tc, theta, t, ty: tc.check(theta, t.body, ty)),
    DENOTATION.rule(Same)(lambda d, t, rho: d.denote(t.body, rho)),
    CS_PRODUCTIONS.rule("same")(lambda g, theta, size: Same(g.term(theta, cs.K, size - 1))),
]
"""


def written(text):
    Path("extension.py").write_text(f"from qetcheck.extend import *\n{text}\n")
    return "extension.py"


def example(name):
    return shutil.copy(EXAMPLES / name, name)


@pytest.mark.parametrize(
    "plugin",
    [
        lambda: written(GATE),
        lambda: written(REPLACED),
        lambda: written(CS_CONSTRUCT),
        lambda: example("rewards.py"),
    ],
    ids=["gate", "replaced rule", "CS construct", "cost structure"],
)
def test_theorem_4_2_mostly_executes_a_plugin_that_adds_no_source_construct(plugin, checked):
    [report] = summary(checked(60, "theorem-4.2", plugins=plugin()))["plugins"]
    assert report["executed"] > 30


def test_a_default_run_counts_a_construct_and_its_fields(checked, capsys):
    record = checked(120, plugins=example("tick_cost.py"), size=25)
    [report] = summary(record)["plugins"]
    counts = report["parts"]["TickBy"]
    assert report["executed"] > 60
    assert min(counts["typed"], counts["reduced"], counts["transformed"]) > 10
    assert counts["fields"]["body"] == 20
    assert counts["fields"]["c"] > 1
    terminal.show(record)
    for shown in (capsys.readouterr().out, page(record)):
        assert f"transformed in {counts['transformed']} cases" in shown
    assert not record.untested()


def test_a_line_that_never_ran_is_named(checked, capsys):
    terminal.show(checked(10, "theorem-4.2", plugins=written(REPLACED)))
    [line] = [line for line in capsys.readouterr().out.splitlines() if "extension.py:" in line]
    assert line.split() == ["never", "ran", "extension.py:6", "return", '"unreachable"']


def test_a_plugin_that_was_never_executed_is_undecided(checked, capsys):
    record = checked(10, "progress", plugins=written(REPLACED))
    assert (record.total().conclusion, record.conclusion()) == ("holds", "undecided")
    terminal.show(record)
    assert "no rule of extension.py was executed" in capsys.readouterr().out
    assert '<error message="no rule of extension.py' in junit(record)


def test_what_is_left_out_is_shown_with_its_reason(checked, capsys):
    declared = "from theorems.framework.properties import changes\n"
    declared += 'LAZY = changes("progress", because="it is <lazy>")'
    record = checked(3, plugins=written(declared), skipped=["limits"])
    assert {"progress", "limits"}.isdisjoint(record.outline.statements)
    terminal.show(record)
    assert "progress (a plugin changes it: it is <lazy>)" in capsys.readouterr().out
    for text in (page(record), junit(record)):
        assert "it is &lt;lazy&gt;" in text
        assert "--skip-property" in text


def test_a_moved_folder_resumes_with_its_copy_of_the_plugin(plugin):
    path = plugin('return agree("m")')
    fuzz(programs=0, properties="planted", plugins=path, out="c")
    Path(path).unlink()
    shutil.move("c", "elsewhere")
    options = {"properties": "planted", "out": "elsewhere", "jobs": 1}
    assert fuzz(programs=2, plugins="elsewhere/plugins/planted.py", **options).programs == 2
    with pytest.raises(InputError, match=r"planted\.py differs from it"):
        fuzz(programs=4, plugins=plugin('return agree("other")'), **options)


def test_lines_are_those_that_a_campaign_could_run():
    source = """
def table():
    return helper()
def helper():
    return 1
def factory(n):
    def rule(x):
        "A docstring."
        if x:
            return n
        elif x is None:
            raise ValueError
    return rule
mutant = lambda f: f
@mutant
def wrong():
    return 2
TABLE, RULE = table(), factory(7)
"""
    file = str(Path("lined.py").absolute())
    Path(file).write_text(source)
    rule, ran = runpy.run_path(file)["RULE"], []
    assert list(lines.statements(file)) == [9, 10, 11, 12]
    lines.watch(file, ran.append)
    assert (rule(1), rule(0), ran) == (7, None, [9, 10, 9, 11])
