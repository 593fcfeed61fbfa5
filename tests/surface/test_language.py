"""What programs mean as written, and what a mistake is told."""

import math

import pytest

from semantics.core.errors import InputError
from semantics.core.types import NAT
from semantics.cs import syntax as cs
from semantics.notation.modules import parse
from semantics.notation.printing import show_term
from semantics.paper import PAPER
from semantics.source.machine import Reducer
from semantics.source.syntax import numeral


def term(text):
    return parse(text if "main" in text else f"main = {text}", PAPER).program().term


def refusal(text):
    with pytest.raises(InputError) as caught:
        parse(text, PAPER, "f.qet").program()
    return caught.value


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("|0> * |1> * |+>", "(|0> * |1>) * |+>"),
        ("H |0> * tick |1>", "(H |0>) * (tick |1>)"),
        (r"(\f. H f |0>) (\x. x)", r"(\f. H (f |0>)) (\x. x)"),
        ("tick meas H tick X |0>", "tick (meas (H (tick (X |0>))))"),
        (r"(λx. x ⊗ |1⟩ : Q ⊸ Q)·|0⟩", r"(\x. x * |1>) |0>"),
        (
            "case (meas |0>)✓ of { inj₀(;x₀) ↦ x₀ | _ ↦ |1> }",
            "case tick meas |0> of { inj0(x0) -> x0 | _ -> |1> }",
        ),
        ("s (s(0;))", "2"),
        (r"(\f s. f s(s)) (\n. n) 1", r"(\f s. f (s(s))) (\n. n) 1"),
        ("ket((|0> − |1>) / √2)", "|->"),
        ("Rx(2·π/2^2) |0>", "Rx(pi/2) |0>"),
        ("gate flip = X; main = flip |0>", "X |0>"),
        ("gate S = X main = S |0>", "X |0>"),
        (r"let X = |0> in H X", r"(\`X`. H `X`) |0>"),
    ],
)
def test_same_term(written, meant):
    assert term(written) == term(meant)


@pytest.mark.parametrize(
    ("text", "result"),
    [
        (r"(\cs given structure cost ctrl i. s(i)) 0 0 0 0 0 1", "2"),
        # The expansion's own variable must not capture the user's y.
        ("data C = a | b | c main = let y = 7 in case c of { a -> 0 | b -> 1 | c -> y }", "7"),
        ("data C = a | b | c main = let y = 7 in case c of { a -> 0 | b -> 1 | z -> y }", "7"),
        ("data C = a | b | c main = case c of { a -> a | b -> a | y -> y }", "c"),
        (
            r"data P = p(Nat, Nat) main = (\f q. case f q of { n -> p(n, n) }) (\q. 3) |0>",
            "p(3, 3)",
        ),
        ("data A = e | a(B) data B = b(Nat; A, Q) main = a(b(1; e, |0>))", "a(b(1, e, |0>))"),
    ],
)
def test_result(text, result):
    ((_, value),) = Reducer(PAPER).run(term(text)).results
    assert show_term(value, PAPER) == result


@pytest.mark.parametrize(
    ("amplitude", "value"),
    [
        ("cos(pi/2)", 0),
        ("sin(3*pi)", 0),
        ("(exp(i*pi) + 1)", 0),
        ("(0.1 + 0.2 - 0.3)", 0),
        ("(sqrt(2)*sqrt(2) - 2)", 0),
        ("(exp(i*pi/4)*exp(i*pi/4) - i)", 0),
        ("acos(sqrt(2)*sqrt(2)/2)", 0),
        ("1e-20", 1e-20),
        ("sin(1e-20)", 1e-20),
        ("sqrt(-1e-40)", 1e-20j),
    ],
)
def test_an_exact_zero_has_no_noise_and_a_tiny_number_stays(amplitude, value):
    found = term(f"ket(|0> + {amplitude}|1>)").state.amplitudes[1]
    assert found == pytest.approx(value, rel=1e-12, abs=0)


def test_digits_in_a_cs_term_take_their_type_from_the_context():
    module = parse(r"cs f : (Nat => K) => K = \k. 2 +^ (k 2 +[p0(|+>)] 1/2)  cs e = inf", PAPER)
    body = module.cs_definitions["f"].term.body
    assert (body.cost, body.rest.right) == (cs.Real(2.0), cs.Real(0.5))
    assert body.rest.left.arg == cs.Con("s", (cs.Con("s", (cs.Con("0"),)),))
    assert module.cs_definitions["e"].term == cs.Real(math.inf)


@pytest.mark.parametrize(
    ("text", "ty"),
    [
        (r"cs f : Nat => Nat = \n. case n of { 0 -> 0 | s(m) -> m }", "Nat => Nat"),
        (r"cs f = \b. (case b of { true -> 1 | false -> 2 }) +^ 0", "Bool => K"),
        (r"cs f = \o. case o of { inj0(q) -> inj1(q) | inj1(q) -> inj0(q) }", "Out => Out"),
        (r"cs f = \b. case b of { true -> 1 | false -> 0 }", "Bool => K"),
    ],
)
def test_a_cs_case_that_covers_its_type_may_have_any_type(text, ty):
    assert str(parse(text, PAPER).cs_definitions["f"].type) == ty


def test_definitions_are_shared_and_hold_no_ascriptions():
    module = parse(r"def f : Nat => Nat = \n. (n : Nat)  main = f (f 1)", PAPER)
    f, main = module.definitions["f"].term, module.program()
    assert main.term.fn is f and main.term.arg.fn is f
    assert (f, main.term.arg.arg, main.type) == (term(r"(\n. n) 0").fn, numeral(1), NAT)


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ("main =", "1:7", "expected a term, but found the end of the file"),
        ("main = H |0>)", "1:13", "unexpected ')'"),
        ("main = (H\n|0>\ndef", "3:1", "expected ')'"),
        ("main = H |2>", "1:10", "a ket is the letters"),
        ("def f : Nat = 1\nmian = f", "2:6", "did you mean main?"),
        ("main = measure |0>", "1:8", "did you mean meas?"),
        ("def walk : Nat = 1\nmain = wlak", "2:8", "did you mean walk?"),
        (r"main = (\count. cuont) 1", "1:17", "did you mean count?"),
        ("main = Cnot |00>", "1:8", "did you mean CNOT?"),
        ("def f : nat = 1", "1:9", "did you mean Nat?"),
        ("main = case meas |0> of { inj(x) -> x }", "1:27", "did you mean inj"),
        ("main = case true of { ture -> 1 | false -> 0 }", "1:23", "did you mean true?"),
        ("main = 1\nstructure costs", "2:1", "did you mean cost?"),
        (r"def f : Q -o Q = \x. f x", "1:22", "use letrec"),
        (
            "main = ket(0.707|0> + 0.707|1>)",
            "1:8",
            "norm 0.9998489886; write amplitudes exactly, such as 1/sqrt(2)",
        ),
        ("main = ket(|0> + |11>)", "1:8", "kets of 1 and of 2 qubits"),
        ("main = ket(1e200|0> + 1e200|1>)", "1:8", "too large"),
        ("gate G = [[1, 1], [0, 1]]", "1:10", "not unitary"),
        ("gate G = [[1, 0], [0]]", "1:19", "square"),
        ("main = CNOT@(1,1) |00>", "1:8", "distinct qubits"),
        ("main = Rx(1/0) |0>", "1:11", "division by zero"),
        ("main = Rx(1e999) |0>", "1:11", "too large"),
        ("main = Rx(exp(1000)) |0>", "1:11", "too large"),
        ("main = Rx(1e-999) |0>", "1:11", "too small"),
        ("main = Rx(i) |0>", "1:11", "expected a real number"),
        (r"main = (\f. f |0>) H", "1:20", "a gate is not a term"),
        ("main = case meas |+> of { inj0(x) -> x }", "1:8", "no arm for inj1"),
        ("main = case true of { true -> 1 | 0 -> 0 }", "1:35", "first arm is for a Bool"),
        ("main = case true of { true -> 1 | false -> |0> }", "1:44", "expected type Nat"),
        (r"main = \x. x", "1:8", "main must have a basic type"),
        (r"def f : Q => Q = \x. x", "1:9", "needs -o"),
        (r"def f : Q -o Nat => Q = \q. letrec g n = q", "1:42", "inside a letrec"),
        ("data P = p(Q, Nat)", "1:15", "classical fields come first"),
        ("data P = true", "1:10", "already a constructor"),
        ("main = 1\nmain = 2", "2:1", "declared twice"),
        ("given !x : Q = |0>", "1:8", "cannot be cloned"),
        ("given x : Q = H |0>", "1:15", "must be given a value"),
        ("main = 1 continuation = \\x. 2\nstructure probability", "1:29", "not in the carrier"),
        (r"cs f = \k. k (k 1.0)", "1:15", "must be a value"),
    ],
)
def test_refusal(text, place, cause):
    headline = str(refusal(text)).splitlines()[0]
    assert headline.startswith(f"f.qet:{place}: ") and cause in headline


def test_a_cloning_error_shows_both_uses():
    assert str(refusal("def twin : Q -o Q = \\x.\n  x * H x")).splitlines() == [
        "f.qet:2:9: x is used twice, but it has quantum type Q and cannot be cloned",
        "    x * H x",
        "          ^",
        "f.qet:2:3: note: the other use of x",
        "    x * H x",
        "    ^",
    ]
