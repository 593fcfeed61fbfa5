"""Graphs, derivations and the list of rules, in each of their forms."""

import json
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest
from pygments.token import Error

import qetcheck
from qetcheck.pictures import graphviz, latex
from qetcheck.pictures.graphs import counterexample_dot
from qetcheck.pictures.lexer import QetLexer
from theorems import Setup

EXAMPLES = Path(__file__).parents[2] / "examples"
COINTOSS = EXAMPLES / "cointoss.qet"
HOSTILE = r'</script><img src=x>&amp;\N"{$%#_^~é漢'


@pytest.fixture
def hostile(tmp_path):
    path = tmp_path / "a<b>&$_.qet"
    path.write_text(f"main : Nat = let `{HOSTILE}` = tick 0 in `{HOSTILE}`", encoding="utf-8")
    return path


def test_loops_close_and_each_term_has_its_expected_cost():
    graph = qetcheck.trace(COINTOSS).graph().graph
    costs = [vertex.cost for vertex in graph.vertices]
    assert (graph.note, costs[0], max(costs)) == ("", pytest.approx(1.5), pytest.approx(2))
    back = []
    for n, vertex in enumerate(graph.vertices):
        for move in vertex.moves:
            after = sum(edge.probability * costs[edge.target] for edge in move.edges)
            assert vertex.exact and vertex.cost == pytest.approx(move.cost + after)
            back += [(vertex.rule, e.probability) for e in move.edges if e.target < n]
    assert back == [("Meas", pytest.approx(0.5))]


def test_an_infinite_graph_is_cut_with_a_note_and_lower_bounds():
    drawing = qetcheck.trace("main : Nat = (letrec f n = tick (f s(n))) 0").graph(5)
    assert len(drawing.graph.vertices) == 5
    assert "Cut at 5 terms" in drawing.dot() and "expected cost ≥" in drawing.dot()


def test_the_breaking_step_is_marked_and_no_other():
    program = qetcheck.parse("main = H (tick (H |0>))").main
    dot = counterexample_dot(Setup(mutant="drop-tick").calculus(), program)
    assert re.findall(r"-> n\d \[label=<&#160;(\w+).*penwidth", dot) == ["Tick"]


def test_a_users_text_stays_text_in_a_graph(command, hostile, tmp_path, tool):
    tool("dot")
    for name in ("g.svg", "g.html"):
        assert command("trace", hostile, "--graph", name).returncode == 0
    assert HOSTILE in "".join(ElementTree.parse(tmp_path / "g.svg").getroot().itertext())
    page = (tmp_path / "g.html").read_text(encoding="utf-8")
    assert (page.count("</script>"), page.count("<img"), page.count("<b>")) == (1, 0, 0)
    assert not re.search(r'(src|href)="http', page)


def test_links_in_a_stored_graph_do_not_reach_the_page(tool):
    tool("dot")
    assert "javascript" not in graphviz.inline_svg('digraph { a [URL="javascript:alert(1)"] }')


def test_without_graphviz_only_dot_is_written(command, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    done = command("trace", COINTOSS, "--graph", "g.svg")
    assert done.returncode == 2 and "needs Graphviz" in done.stderr
    assert command("trace", COINTOSS, "--graph", "g.dot").returncode == 0
    assert [path.name for path in tmp_path.iterdir()] == ["g.dot"]
    assert command("trace", "--graph", COINTOSS).stdout == (tmp_path / "g.dot").read_text("utf-8")


def test_a_program_is_never_taken_for_the_output(command, hostile):
    before = hostile.read_bytes()
    done = command("trace", COINTOSS, "--graph", hostile)
    assert done.returncode == 2 and ".dot, .svg, .html" in done.stderr
    assert hostile.read_bytes() == before


def test_a_typing_derivation_splits_the_affine_context(command, tmp_path):
    source = "def f : Nat => Q -o Q -o Q = \\n x y. case n of { 0 -> x * y | m -> x }"
    (tmp_path / "f.qet").write_text(source, encoding="utf-8")
    steps = json.loads(command("derive", "f.qet", "f", "--json").stdout)["steps"]
    (tensor,) = [step for step in steps if step["rule"] == "Tensor"]
    assert tensor["conclusion"] == "n : Nat; x : Q, y : Q ⊢ x * y : Q"
    assert [steps[n]["conclusion"] for n in tensor["premises"]] == [
        "n : Nat; x : Q ⊢ x : Q",
        "n : Nat; y : Q ⊢ y : Q",
    ]


def test_a_long_derivation_is_cut(command, tmp_path):
    (tmp_path / "n.qet").write_text("main = 2000", encoding="utf-8")
    lines = command("derive", "n.qet", "--steps", 50).stdout.splitlines()
    assert len(lines) == 50 and lines[-1].endswith("⋮")


def test_rules_are_marked_where_a_plugin_changes_them(command):
    done = command("rules", "--plugin", EXAMPLES / "extensions" / "exceptions.py", "--json")
    rules = {rule["name"]: rule for rule in json.loads(done.stdout)["rules"]}
    changes = [rules[f"transformer.{form}"]["change"] for form in ("Tick", "App", "Try")]
    assert changes == ["", "replaced", "added"]
    assert rules["reduction.App.Lam"]["key"] == "REDUCTION.rule(source.App, source.Lam)"
    assert rules["typing.Try"]["fields"] == ["body: Term", "x: str", "handler: Term under x"]
    assert rules["typing.Try"]["file"].endswith("exceptions.py")
    assert "try Tick" in command("rules", "Tik").stderr


def test_the_latex_compiles_and_fits_its_pages(command, hostile, tmp_path, tool):
    command("derive", hostile, "--out", "hostile.tex")
    command("derive", COINTOSS, "--claim", 1, "--out", "claim.tex")
    rules = command("rules", "--latex").stdout
    assert "[U+" not in rules
    extra = latex.statement(HOSTILE + " x_1_2 y^{a}^{b} _ \\input{f} ²³ ′′")
    (tmp_path / "rules.tex").write_text(rules.replace(r"\end{document}", extra + r"\end{document}"))
    for name in ("hostile", "claim", "rules"):
        line = [tool("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", name]
        done = subprocess.run(line, cwd=tmp_path, capture_output=True, encoding="latin-1")
        assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout[-2000:]
    text = subprocess.check_output([tool("pdftotext"), "hostile.pdf", "-"], cwd=tmp_path).decode()
    assert HOSTILE.partition("é")[0] in text


def test_the_lexer_takes_every_example_whole():
    for path in EXAMPLES.rglob("*.qet"):
        source = path.read_text(encoding="utf-8")
        tokens = list(QetLexer().get_tokens(source))
        assert "".join(text for _, text in tokens) == source and Error not in dict(tokens)
    kinds = {text: str(kind) for kind, text in QetLexer().get_tokens("tick tick' |0+> # meas")}
    assert [kinds[text].split(".")[1] for text in ("tick", "tick'", "|0+>", "# meas")] == [
        *("Keyword", "Name", "Literal", "Comment")
    ]


def test_a_proved_claim_has_a_derivation_and_no_other(command, tmp_path):
    steps = json.loads(command("derive", COINTOSS, "--claim", 2, "--json").stdout)["steps"]
    assert steps[0]["rule"] == "rec" and steps[0]["conclusion"].endswith("z <= 1 + 2 * p1(x)}")
    assert {"admissible", "valid"} < {step["rule"] for step in steps}
    (tmp_path / "false.qet").write_text("claim cost(tick 0) <= 0.5", encoding="utf-8")
    assert command("derive", "false.qet", "--claim", 1, "--out", "d.html").returncode == 1
    assert not (tmp_path / "d.html").exists()
    assert "this file has 1" in command("derive", "false.qet", "--claim", 2).stderr
