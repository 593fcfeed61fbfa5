"""One template gives a form's parser and its printer, whatever its fields and its shape."""

import pytest

from semantics.core.errors import InputError
from semantics.core.nodes import node, under
from semantics.core.types import Type
from semantics.notation.modules import parse
from semantics.notation.notation import notation
from semantics.notation.printing import show_term
from semantics.paper import PAPER
from semantics.quantum.gates import Gate
from semantics.quantum.states import State
from semantics.source.checker import TYPING
from semantics.source.syntax import Term


@node
class If(Term):
    test: Term
    yes: Term
    no: Term


@node
class Sample(Term):
    basis: Gate
    qubit: int
    ancilla: State
    ty: Type
    arg: Term


@node
class Unpack(Term):
    xs: tuple[str, ...]
    parts: tuple[Term, ...]
    body: Term = under("xs")


@node
class Abort(Term):
    pass


@node
class Twice(Term):
    body: Term


@node
class Then(Term):
    first: Term
    second: Term


FORMS = {
    If: "if {test} then {yes} else {no}",
    Sample: "meas[{basis}, {qubit}, {ancilla} : {ty}] {arg}",
    Unpack: "with {xs} := {{{parts}}} in {body}",
    Abort: "abort",
    Twice: "{body}!",
    Then: "{first} >> {second}",
}
CALCULUS = PAPER.extended(
    *[notation(form, template) for form, template in FORMS.items()],
    *[TYPING.rule(form)(lambda *_: {}) for form in FORMS],
)


@pytest.mark.parametrize(
    "text",
    [
        "if true then 1 >> 2 else (if false then 3 else abort)",
        "meas[Ry(0.3)@1, 2, |+0> : Q -o Nat] (H |0>)",
        "meas[gate(H; S), 0, ket(0.6|0> + 0.8|1>) : Q] (meas |0>)",
        "with x, y := {1, 2, tick 3} in x >> y",
        "(1 >> 2) >> |0> * |1> >> let x = 3 in x",
        "(H |0>)!! * H |0>!",
        "let `abort` = 1 in `abort` >> abort",
    ],
)
def test_round_trip(text):
    assert show_term(parse(f"main = {text}", CALCULUS).program().term, CALCULUS) == text


def test_binders_reach_only_the_subterms_under_them():
    with pytest.raises(InputError, match="unknown name x"):
        parse("main = with x := {x} in x", CALCULUS)
