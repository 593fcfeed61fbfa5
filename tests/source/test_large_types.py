"""Inferred types that are long, or exponentially large when written out."""

import pytest

from semantics.core.errors import InputError
from semantics.core.types import NAT
from semantics.notation.modules import parse
from semantics.paper import PAPER


def doubling(x):
    lets = [f"let {x}{n + 1} = \\f. f {x}{n} {x}{n} in " for n in range(60)]
    return f"let {x}0 = 1 in {''.join(lets)}"


@pytest.mark.parametrize("end", ["meas x60", "x60"])
def test_an_error_abridges_a_huge_type(end):
    with pytest.raises(InputError) as caught:
        parse(f"main = {doubling('x')} {end}", PAPER)
    assert "…" in caught.value.message
    assert len(caught.value.message) < 300


def test_two_huge_types_are_unified():
    choice = "case true of { true -> x60 | false -> y60 }"
    text = f"main = {doubling('x')} {doubling('y')} (\\z. 1) ({choice})"
    assert parse(text, PAPER).program().type == NAT


def test_thousands_of_parameters():
    text = f"main = (\\{' '.join(f'x{n}' for n in range(3000))}. x0){' 1' * 3000}"
    assert parse(text, PAPER).program().type == NAT


@pytest.mark.parametrize("term", ["\\x. x x", "\\f g. f g (g f)", "letrec f x = f"])
def test_a_type_cannot_contain_itself(term):
    with pytest.raises(InputError, match=r"contain itself|expected type"):
        parse(f"def d = {term}", PAPER)
