"""What is printed parses back: source terms exactly, and CS terms up to renaming."""

import math

import attrs
import numpy as np
import pytest

from generators.choices import Choose
from generators.options import Options
from generators.programs import continued_program
from semantics.core.binding import alpha_equal
from semantics.core.types import NAT, Q
from semantics.cs import syntax as cs
from semantics.cs.simplifier import simplify
from semantics.notation.modules import parse
from semantics.notation.printing import show_cs, show_program, show_term
from semantics.notation.writing.layout import filled, render
from semantics.notation.writing.quantum import GateWriter
from semantics.program import Program
from semantics.quantum.gates import FIXED, Gate, ry
from semantics.quantum.placement import Placed
from semantics.quantum.states import State
from semantics.source.syntax import OMEGA, App, Case, Con, Ket, Lam, Unitary, Var, let, numeral
from semantics.transformer import Transformer
from theorems.reference import REFERENCE

ZERO = Ket(State.named("0"))
H, X = FIXED["H"], FIXED["X"]


def read_back(program):
    return parse(show_program(program, REFERENCE), REFERENCE).program()


def main(text):
    return parse(f"main = {text}", REFERENCE).program().term


def generated(count):
    return [continued_program(Choose.seeded(n), REFERENCE, Options()) for n in range(count)]


def test_generated_programs():
    for program in generated(250):
        back = read_back(program)
        assert attrs.evolve(back, continuation=None) == attrs.evolve(program, continuation=None)
        assert (back.continuation is None) == (program.continuation is None)
        assert not back.continuation or alpha_equal(back.continuation, program.continuation)


def test_translations_plain_and_simplified():
    for program in generated(60):
        term = Transformer(REFERENCE).term(program.term, program.continuation or cs.OBSERVE)
        for k in (cs.Lam("%z", term), cs.Lam("%z", simplify(REFERENCE, term))):
            assert alpha_equal(read_back(attrs.evolve(program, continuation=k)).continuation, k)


@pytest.mark.parametrize(
    "name", ["s", "H", "Rx", "case", "tick", "true", "%x1", "_", "x'", "ψ", "a b"]
)
def test_any_variable_name(name):
    body = Case(Con("s", (numeral(1),)), "0", (), Var(name), "n", Unitary(H, Var(name)))
    program = Program(let(name, ZERO, body), Q)
    assert read_back(program) == program


@pytest.mark.parametrize(
    "text",
    [
        "case meas |+> of { inj0(a) -> a | inj1(b) -> b }",
        "let y = 1 in case y of { 0 -> y | s(n) -> s(y) }",
        "(letrec f x y = f y x) 0 2000",
        "tick (H (|0> * |1+> * (|-> * |0>)))",
        "ket(1/2|001> + 1/sqrt(2)|011> - 1/2*i|100>)",
        "Ry(pi/4) (CNOT@(2,0) (Rz(0.123) |000>))",
        "negctrl ctrl H@(2,0,1) |010>",
    ],
)
def test_prints_as_it_was_written(text):
    assert show_term(main(text), REFERENCE) == text


def test_a_diverging_default_is_kept_unless_the_arms_cover_the_type():
    term = Case(numeral(1), "0", (), numeral(0), "y", App(OMEGA, Var("y")))
    assert read_back(Program(term, NAT)).term == term


@pytest.mark.parametrize(
    "gate",
    [
        Gate((), 1),
        Gate((), 3),
        Gate(H.parts, 4),
        Gate.circuit([H, X.at(2), ry(0.1)]),
        Gate.of([[0, 1j], [1, 0]], "H"),
        Gate((Placed(X.parts[0].matrix, (0,), "Rx(0.5)"),), 1, name="case"),
        Gate.of([[0, 1j], [1, 0]], "u3").controlled(0).controlled(1).at(2, 0, 1),
        Gate.circuit([ry(1e-9), FIXED["SWAP"]]).controlled(1),
    ],
)
def test_gates_keep_their_parts_and_width(gate):
    term = Unitary(gate, ZERO)
    assert read_back(Program(term, Q)).term == term
    assert main(show_term(term, REFERENCE)) == term
    parts = render(filled(";", GateWriter(REFERENCE).parts(gate)), None)
    declared = f"gate G = {parts}\nmain = G |0>"
    assert parse(declared, REFERENCE).program().term == term


@pytest.mark.parametrize("amplitudes", [[1, 1e-20], [-1, 0], [0, 1j], [0.6, 0, 0, -0.8j]])
def test_kets_keep_tiny_amplitudes_and_global_phase(amplitudes):
    back = main(show_term(Ket(State.of(amplitudes)), REFERENCE))
    np.testing.assert_allclose(back.state.amplitudes, amplitudes, rtol=1e-15, atol=0)


@pytest.mark.parametrize("r", [0.0, 2.0, 8 / 3, math.sqrt(2), 1e-20, 1e22, 0.1 + 0.2, math.inf])
def test_reals(r):
    term = cs.Add(cs.Real(r), cs.Real(r))
    assert parse(f"cs c = {show_cs(term, REFERENCE)}", REFERENCE).cs_definitions["c"].term == term


def test_the_transformers_names_are_tidied_without_capture():
    term = cs.Lam("%x7", cs.Lam("x", cs.Lam("%x9", cs.Tensor(cs.Var("%x7"), cs.Var("x")))))
    assert show_cs(term, REFERENCE) == r"\x1 x x2. x1 * x"


def test_definitions_are_used_by_name_unless_a_variable_hides_it():
    module = parse(r"def f : Q -o Q = \x. H x  main = f |0>", REFERENCE)
    f = module.definitions["f"].term
    assert "f |0>" in show_program(module.program(), REFERENCE, module.definitions)
    hidden = Program(App(Lam("f", App(f, Var("f"))), ZERO), Q)
    text = show_program(hidden, REFERENCE, module.definitions)
    assert parse(text, REFERENCE).program() == hidden
