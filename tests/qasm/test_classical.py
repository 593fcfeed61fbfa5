"""What is computed at run time, bit by bit, against the same in Python's integers."""

import itertools
import operator
import random

import pytest

from qetcheck.qasm.classical import bits, operators, values
from qetcheck.qasm.classical.values import Kind, Type, Value
from qetcheck.qasm.errors import Fault

TYPES = [Type(Kind.INT, 3), Type(Kind.UINT, 3), Type(Kind.INT, 1), Type(Kind.BIT, 2), values.BOOL]
OPERATORS = ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>", "<", "<=", ">", ">=", "==", "!="]


def result(compute, operands, hidden):
    """Its type and value when the operands marked in `hidden` are wires."""
    assumed = {True: True, False: False}

    def on_wires(value):
        wires = tuple(bits.Wire("w", 0) for _ in value.bits)
        assumed.update(zip(wires, value.bits, strict=True))
        return Value(value.type, wires)

    def decide(bit):
        return bool(bits.settle([bit], assumed.__getitem__))

    try:
        found = compute(
            *[on_wires(v) if h else v for v, h in zip(operands, hidden, strict=True)], decide
        )
    except Fault as fault:
        return fault.message
    return found.type, values.as_integer(found, decide)


def every_value(types):
    return [values.wrapped(ty, n) for ty in types for n in range(2**ty.width)]


@pytest.mark.parametrize("op", OPERATORS)
def test_binary_operators(op):
    def compute(a, b, decide):
        return operators.binary(op, a, b, decide)

    for pair in itertools.product(every_value(TYPES), repeat=2):
        expected = result(compute, pair, (False, False))
        for hidden in ((True, True), (True, False), (False, True)):
            assert result(compute, pair, hidden) == expected, pair


@pytest.mark.parametrize(
    "compute",
    [
        *[lambda a, decide, op=op: operators.unary(op, a, decide) for op in "-~!"],
        lambda a, decide: operators.function("popcount", [a], decide),
        lambda a, decide: values.cast(a, Type(Kind.INT, 2), decide),
        lambda a, decide: values.cast(a, Type(Kind.UINT, 5), decide),
        lambda a, decide: operators.binary("*", a, values.literal(-1000), decide),
    ],
)
def test_unary_operations(compute):
    for value in every_value(TYPES):
        assert result(compute, [value], [True]) == result(compute, [value], [False])


def test_popcount():
    for value in every_value([Type(Kind.BIT, 7)]):
        assert operators.function("popcount", [value], bool).known == value.known.bit_count()


class Leave(Exception):
    pass


def random_program(rng):
    """Statements over a, b and n, as OpenQASM and as a function that runs them in Python."""
    names = itertools.count()

    def wrap(name, x):
        return {"a": x % 8, "b": (x + 8) % 16 - 8}.get(name, x)

    def expression(operations):
        x, k, symbol = rng.choice("abn"), rng.randrange(5), rng.choice(sorted(operations))
        return f"{x} {symbol} {k}", lambda env: operations[symbol](env[x], k)

    def test():
        return expression({"<": operator.lt, ">": operator.gt, "!=": operator.ne})

    def block(depth, exits):
        parts = [statement(depth, exits) for _ in range(rng.randint(1, 3))]
        return "{ " + " ".join(t for t, _ in parts) + " }", lambda env: [f(env) for _, f in parts]

    def leave(word):
        raise Leave(word)

    def statement(depth, exits):
        kind = rng.choice(["assign", "exit"] + ["if", "while", "for"] * (depth > 0))
        if kind == "assign":
            x, (text, f) = rng.choice("abn"), expression({"+": operator.add, "-": operator.sub})
            return f"{x} = {text};", lambda env: env.update({x: wrap(x, f(env))})
        text, holds = test()
        if kind == "exit":
            word = rng.choice(exits)
            shown = "return a" if word == "return" else word
            return f"if ({text}) {shown};", lambda env: holds(env) and leave(word)
        if kind == "if":
            (yes, f), (no, g) = block(depth - 1, exits), block(depth - 1, exits)
            return f"if ({text}) {yes} else {no}", lambda env: (f if holds(env) else g)(env)
        i, (body, f) = f"i{next(names)}", block(depth - 1, ["break", "continue", "return"])

        def loop(env):
            for _ in range(env["a"] % 4 + 1 if kind == "for" else 3):
                try:
                    f(env) if kind == "for" or holds(env) else leave("break")
                except Leave as left:
                    if left.args[0] == "return":
                        raise
                    if left.args[0] == "break":
                        break

        if kind == "for":
            return f"for int {i} in [0:a % 4] {body}", loop
        return f"int {i}; while ({i} < 3 && {text}) {{ {i} += 1; {body} }}", loop

    text, body = block(2, ["return"])

    def run(a):
        env = {"a": a, "b": 1, "n": 0}
        try:
            body(env)
        except Leave:
            return env["a"]
        return (env["a"] + 3 * env["b"] + env["n"]) % 8

    head = "def f(uint[3] a) -> uint[3] { int[4] b = 1; int[10] n;"
    return f"{head} {text} return a + 3 * b + n; }}", run


@pytest.mark.parametrize("seed", range(25))
def test_control_flow(solve, seed):
    definition, run = random_program(random.Random(seed))
    text = f"{definition} qubit[3] q; h q; bit[3] c = measure q; bit[3] d = f(c);"
    expected = {f"c={a:03b} d={run(a):03b}": 1 / 8 for a in range(8)}
    assert solve(text, imported=seed < 5).outcomes == pytest.approx(expected), definition
