"""A word that only some declaration or the CS language needs is free for the user's own names."""

import re

import pytest

from qetcheck.inspecting.translating import translate
from qetcheck.loading import load_text
from qetcheck.running import evaluate
from semantics.core.errors import InputError
from semantics.notation.modules import parse
from semantics.paper import PAPER
from semantics.source.syntax import Var

WORDS = ["cs", "given", "structure", "continuation", "ctrl", "observe", "real", "inf", "M0", "K"]
USES = {
    "def": "def N : Nat => Nat = \\n. s(n)\nmain : Nat = N 0",
    "last argument": "def f : Nat => Nat = \\N. (\\n. n) N\nmain : Nat = f 1",
    "argument": "def f : Nat => Nat => Nat = \\N x. (\\a b. a) N x\nmain = f 1 2",
    "ascribed argument": "main = (\\N x. ((\\a b. a) N x : Nat)) 1 2",
    "function": "main = (\\N Y1. N Y1) (\\n. s(n)) 0",
    "constructor": "data D = N(Nat) | other\nmain = case N(1) of { N(n) -> n | other -> 0 }",
    "constant": "data D = other | N\ndef d : D = N\nmain = case d of { N -> 1 | other -> 0 }",
    "type": "data N = mk(Nat)\ndef f : N => Nat = \\d. case d of { mk(n) -> n }\nmain = f mk(1)",
}


def outcomes(text):
    """Also checks that what `transform` prints reads back."""
    loaded = load_text(text, PAPER)
    for simplify in (False, True):
        assert (
            "qet_main"
            in parse(translate(PAPER, loaded, None, simplify).text(), PAPER).cs_definitions
        )
    return [o.value for o in evaluate(PAPER, loaded.program).operational.outcomes]


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("word", WORDS)
def test_a_word_is_a_name(word, use):
    assert outcomes(re.sub(r"\bN\b", word, USES[use])) == ["1"]


def test_a_constructor_may_be_named_like_a_gate():
    text = "data N = Z | S(N) main = case meas (Z S |0>) of { inj0(q) -> S(S(Z)) | _ -> Z }"
    assert outcomes(text) == ["S(S(Z))"]


def test_a_def_may_be_named_like_the_gate_that_it_applies():
    assert outcomes("def H : Q -o Q = \\q. H q main = H (H |1>)") == ["|1>"]


@pytest.mark.parametrize("name", ["s", "T", "true"])
def test_a_variable_of_a_declaration_hides_a_constant(name):
    assert parse(f"given {name} : Bool = false main = {name}", PAPER).program().term == Var(name)
    claim = f"claim forall {name} : Q. cost(tick {name}) <= 1 + p0(H {name})"
    assert len(parse(claim, PAPER).claims) == 1


def test_structure_is_still_a_declaration_within_a_line():
    assert parse("main = 1 structure density", PAPER).program().structure == "density"


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("data Pair = P(Nat, Nat)", "P is a built-in gate with an angle"),
        ("main = s 2", "s takes its operands in brackets"),
        ("main = case 1 of {s(n)->|1>|0->|0>}", "|0-> is a ket"),
        ("main = tick let x = |1> in x", "goes in brackets"),
    ],
)
def test_a_clash_is_explained(text, advice):
    with pytest.raises(InputError, match=re.escape(advice)):
        parse(text, PAPER)
