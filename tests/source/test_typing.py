import pytest

import qetcheck

TWICE = "def twice : (Q -o Q) => Q -o Q = \\f x. f (f x)\n"


@pytest.mark.parametrize(
    "text",
    [
        "main = (\\x. |0>) |1>",  # discarding
        "main = let n = 2 in case n of { 0 -> n | m -> s(n) }",  # the arrow is worked out
        "main = (\\q. case true of { true -> q | false -> H q }) |0>",  # once in each branch
        TWICE + "main = twice (\\y. y * |0>) |0>",
        "main = let f = \\x. H x in f (f |0>)",
        "def g : Nat -o Nat = \\n. case n of { s(m) -> case m of { 0 -> m | k -> m } | z -> z }\n"
        "main = g 3",  # a classical field goes to Γ, even from an affine scrutinee
        "main = let n = 1 in (letrec f x = n) |0>",
        "main = (\\x. (\\x. x) x) |0>",
    ],
)
def test_accepted(text):
    assert qetcheck.run(text).verdict == "agree"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("main = (\\x. x * x) |0>", "x is used twice"),
        ("main = case meas |+> of { inj0(x) -> x * x | y -> |0> }", "x is used twice"),
        ("main = (\\q. case meas q of { inj0(x) -> q | y -> |0> }) |0>", "q is used twice"),
        ("main = (\\q. let f = \\y. y * q in f (f |0>)) |0>", "argument of a => function"),
        ("main = (\\q. (letrec f n = q) 0) |0>", "inside a letrec"),
        ("def f : (Q -o Q) -o Q = \\g. g (g |0>)\nmain = 0", "argument of a -o function"),
        ("main = H 0", "expected type Q, but this has type Nat"),
        ("main = 0 1", "cannot be applied"),
        ("main = (\\x. x x) 0", "cannot be applied"),
        ("main = letrec f x = f", "contain itself"),
        ("main = case 0 of { true -> 0 | b -> 1 }", "expected type Bool"),
        ("main = \\x. H x", "basic type"),
    ],
)
def test_refused(text, cause):
    with pytest.raises(qetcheck.InputError, match=cause):
        qetcheck.parse(text)


def test_a_cloning_error_shows_both_uses():
    with pytest.raises(qetcheck.InputError) as error:
        qetcheck.parse("def f : Q -o Q = \\x.\n  H x\n  * X x\nmain = 0")
    assert "<string>:3:7:" in str(error.value)
    assert "<string>:2:5: note:" in str(error.value)


def test_types_that_share_parts_are_not_unfolded():
    lets = "".join(f"let x{i + 1} = \\k. k x{i} x{i} in " for i in range(60))
    assert qetcheck.run(f"main = let x0 = 0 in {lets} 0").verdict == "agree"
