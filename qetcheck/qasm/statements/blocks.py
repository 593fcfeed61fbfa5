"""Files, blocks and branches, and which function compiles which statement."""

import os
from collections.abc import Callable, Sequence
from typing import Any

import attrs
from openqasm3 import ast

from qetcheck.qasm.circuits import library
from qetcheck.qasm.classical import bits
from qetcheck.qasm.classical.bits import Bit
from qetcheck.qasm.errors import Refusal
from qetcheck.qasm.front import expressions
from qetcheck.qasm.front.context import BYTES_PER_STEP, Context
from qetcheck.qasm.front.entities import DefinedGate
from qetcheck.qasm.statements import declarations, loops, pragmas, quantum, subroutines
from qetcheck.qasm.text import parser
from qetcheck.qasm.text.source import Source
from semantics.notation.files import read_text

_DEEPEST_INCLUDE = 32


def file(c: Context) -> None:
    for statement in parser.statements(c.frame.source):
        # Even where nothing leads, the rest is checked and may declare registers.
        c.flow.resume()
        if type(statement) not in _BY_CASES and type(statement) is not ast.QuantumGateDefinition:
            quantum.named_in(c, statement)
        c.run([statement])


def _include(c: Context, node: ast.Include) -> None:
    if node.filename in library.INCLUDES:
        own = {name: gate for name, gate in c.gates.items() if isinstance(gate, DefinedGate)}
        c.gates.update(library.INCLUDES[node.filename], **own)
        c.undeclared = library.QISKIT
        return
    outer = c.frame
    path = os.path.join(os.path.dirname(outer.source.file), node.filename)
    if not os.path.isfile(path):
        raise Refusal(f"cannot include {node.filename}: there is no file {path}")
    if os.path.realpath(path) in [os.path.realpath(source.file) for source in c.including]:
        raise Refusal(f"{node.filename} includes itself")
    if len(c.including) > _DEEPEST_INCLUDE:
        raise Refusal(f"includes are nested more than {_DEEPEST_INCLUDE} deep")
    source = Source(read_text(path, c.limits), path, c.limits, outer.source.version)
    c.spend(100 + len(source.text) // BYTES_PER_STEP)
    c.including.append(source)
    c.frame, c.statement = attrs.evolve(outer, source=source), None
    file(c)
    c.frame, c.statement = outer, node
    c.opaque |= c.including.pop().opaque


def _block(c: Context, statements: Sequence[ast.Statement]) -> None:
    with c.scope():
        c.run(statements)


def _box(c: Context, node: ast.Box) -> None:
    c.by_cases(lambda: expressions.duration(c, node.duration))
    _block(c, node.body)


def _first_of(c: Context, arms: Sequence[tuple[Bit, Sequence[ast.Statement]]]) -> None:
    """Run the statements of the first arm whose test holds."""
    with c.flow.meeting() as after:
        for test, statements in arms:
            for holds in c.flow.cases(test) if c.flow.reachable else ():
                if holds:
                    _block(c, statements)
                    c.flow.jump(after)


def _if(c: Context, node: ast.BranchingStatement) -> None:
    test = expressions.condition(c, node.condition)
    _first_of(c, [(test, node.if_block), (True, node.else_block)])


def _switch(c: Context, node: ast.SwitchStatement) -> None:
    cases = [([expressions.constant(c, x) for x in labels], body) for labels, body in node.cases]
    labels = [n for numbers, _ in cases for n in numbers]
    if len(set(labels)) < len(labels):
        raise Refusal("this switch has the same value in two cases")

    def choose() -> None:
        found = expressions.evaluate(c, node.target)
        if not found.type.integral:
            raise Refusal(f"a switch is on an integer, and this has type {found.type}")
        arms: list[tuple[Bit, Sequence[ast.Statement]]] = []
        for numbers, body in cases:
            test: Bit = False
            for n in numbers:
                test = bits.either(bits.equal(found.word, bits.constant(n)), test)
            arms.append((test, body.statements))
        _first_of(c, [*arms, (True, node.default.statements if node.default else [])])

    c.by_cases(choose)


def _end(c: Context, node: ast.EndStatement) -> None:
    if c.frame.applications is not None:
        raise Refusal("a gate cannot end the program")
    c.finish()


def _jump(c: Context, node: ast.BreakStatement | ast.ContinueStatement) -> None:
    after, onward = c.frame.loops[-1]
    c.flow.jump(after if isinstance(node, ast.BreakStatement) else onward)


_BY_CASES: dict[type, Callable[[Context, Any], object]] = {
    ast.QuantumGate: quantum.apply,
    ast.QuantumPhase: quantum.apply,
    ast.QuantumMeasurementStatement: declarations.measurement,
    ast.QuantumReset: quantum.reset,
    ast.QuantumBarrier: quantum.barrier,
    ast.DelayInstruction: quantum.delay,
    ast.Pragma: pragmas.pragma,
    ast.ClassicalAssignment: declarations.assignment,
    ast.ExpressionStatement: lambda c, node: expressions.entity(c, node.expression),
}
"""Statements that are compiled as a whole for each case of the run-time bits that they need."""

_STATEMENTS: dict[type, Callable[[Context, Any], object]] = {
    ast.Include: _include,
    ast.QubitDeclaration: declarations.qubits,
    ast.ClassicalDeclaration: declarations.variable,
    ast.IODeclaration: declarations.variable,
    ast.ConstantDeclaration: declarations.constant,
    ast.AliasStatement: declarations.alias,
    ast.QuantumGateDefinition: quantum.define,
    ast.SubroutineDefinition: subroutines.define,
    ast.ReturnStatement: subroutines.return_,
    ast.CompoundStatement: lambda c, node: _block(c, node.statements),
    ast.Box: _box,
    ast.BranchingStatement: _if,
    ast.SwitchStatement: _switch,
    ast.WhileLoop: loops.while_loop,
    ast.ForInLoop: loops.for_loop,
    ast.BreakStatement: _jump,
    ast.ContinueStatement: _jump,
    ast.EndStatement: _end,
    ast.QuantumNop: lambda c, node: None,
}


def execute(c: Context, node: ast.Statement) -> None:
    if type(node) in _BY_CASES:
        c.by_cases(lambda: _BY_CASES[type(node)](c, node))
    elif type(node) in _STATEMENTS:
        _STATEMENTS[type(node)](c, node)
    else:
        raise Refusal(f"{type(node).__name__} is not covered")
