"""Programs whose answers follow from the OpenQASM specifications."""

import math
from pathlib import Path

import pytest

from qetcheck.loading import load_text
from qetcheck.qasm import compile_qasm
from qetcheck.running import evaluate
from semantics.core.nodes import size
from semantics.notation.limits import Limits
from semantics.paper import PAPER

V2 = 'OPENQASM 2.0; include "qelib1.inc"; '
COIN = "qubit coin; def toss(qubit a) -> bit { reset a; h a; return measure a; } "
EXAMPLES = Path(__file__).parents[2] / "examples" / "qasm"

CERTAIN = {
    "bit and qubit order": ("qubit[3] q; bit[3] c; x q[0]; c = measure q;", "c=001"),
    "registers in order": ("qubit q; bit[2] b; bit a; x q; measure q -> b[1];", "b=10 a=0"),
    "control first": ("qubit[2] q; bit[2] c; x q[1]; cx q[1], q[0]; c = measure q;", "c=11"),
    "reset after measure": (
        "qubit q; bit a; bit b; x q; a = measure q; reset q; b = measure q;",
        "a=1 b=0",
    ),
    "measure twice": ("qubit q; bit[2] c; x q; c[0] = measure q; c[1] = measure q;", "c=11"),
    "measure again next round": (
        "qubit q; bit a; bit b; x q; while (!b) { b = a; a = measure q; }",
        "a=1 b=1",
    ),
    "condition on a broadcast": (
        V2 + "qreg q[3]; creg c[3]; x q[0]; measure q -> c; if (c == 1) x q; measure q -> c;",
        "c=110",
    ),
    "condition read once": (V2 + "qreg q[2]; creg c[2]; x q; if (c == 0) measure q -> c;", "c=11"),
    "more than 64 bits": (
        V2 + f"qreg q[2]; creg c[70]; creg d[1]; x q[0]; measure q[0] -> c[69]; "
        f"if (c == 0) h q[1]; if (c == {2**69}) x q[1]; measure q[1] -> d[0];",
        f"c=1{'0' * 69} d=1",
    ),
    "cast of a long register": (
        "qubit q; bit[65] c; bit d; x q; c[64] = measure q; d = int(c) == 2**64;",
        f"c=1{'0' * 64} d=1",
    ),
    "empty branches": ("qubit q; bit c; x q; c = measure q; if (c) {} else {} if (!c) {}", "c=1"),
    "probability zero": (
        "qubit q; bit c; h q; pow(8) @ t q; h q; c = measure q; while (c) { measure q; }",
        "c=0",
    ),
    "one qubit broadcast": ("qubit a; qubit[2] b; bit[2] c; x a; cx a, b; c = measure b;", "c=11"),
    "inclusive slices": ("qubit[5] q; bit[5] c; x q[1:3]; c = measure q;", "c=01110"),
    "steps and sets": ("qubit[5] q; bit[5] c; x q[0:2:4]; x q[{1, 0}]; c = measure q;", "c=10110"),
    "negative indices": ("qubit[4] q; bit[4] c; x q[-1]; x q[-4:-3]; c = measure q;", "c=1011"),
    "reversed slice": ("qubit[3] q; bit[3] c; x q[0]; c = measure q[2:-1:0];", "c=100"),
    "open slices": ('bit[4] a = "0011"; bit[2] b = a[2:]; bit[2] c = a[:1];', "a=0011 b=00 c=11"),
    "aliases": (
        "qubit[2] a; qubit[2] b; bit[3] c; let r = b[{1}] ++ a; x r[0]; x r[2]; "
        "let d = c[1:2]; d = measure b; c[0] = measure a[1];",
        "c=101",
    ),
    "physical qubits": ("bit[2] c; x $7; c[0] = measure $7; c[1] = measure $2;", "c=01"),
    "few of many qubits": (
        "qubit[127] q; bit[127] c; reset q; x q[100]; c = measure q;",
        f"c={2**100:0127b}",
    ),
    "literal order": ('bit[4] a = "0_010"; bit b = a[1]; bit c = a == 2;', "a=0010 b=1 c=1"),
    "signed cast": ('bit[2] a = "10"; bit b = int[2](a) == -2 && uint[2](a) == 2;', "a=10 b=1"),
    "wrap-around": (
        "uint[3] n = 7; n += 3; int[3] m = 3; m += 1; bit[3] a = n; bit b = m < 0;",
        "a=010 b=1",
    ),
    "promotion": (
        "uint[8] a = 200; uint[4] k = 3; bit b = a + a == 400 && -k < 0; bit c = -1 < uint(k);",
        "b=1 c=0",
    ),
    "a bit is a truth value": (
        "int n = 2; bit a = n; bit[2] b; b[1] = n; bit[1] c = n; bit[2] d = a << 1;",
        "a=1 b=10 c=0 d=10",
    ),
    "the function pow": ("qubit q; pow(pow(3, 2)) @ x q; bit c = measure q;", "c=1"),
    "copies of arrays": (
        "array[int, 3] a = {1, 2, 3}; array[int, 2, 3] m; m[1] = a; a[1:2] = a[0:1]; "
        "m[:, 0] = a[1:2]; array[int, 4] b = a ++ m[1, 2:2];",
        "a={1,1,2} m={{1,0,0},{2,2,3}} b={1,1,2,3}",
    ),
    "size zero": (
        "qubit[0] q; qreg r[0]; bit[0] a; creg b[0]; array[int, 0] e; h q; a = measure r; "
        "for bit k in b { end; } bit c = a == sizeof(e);",
        "c=1",
    ),
    "an end that is not reached": (
        "qubit[5] q; x q[0:2:5]; x q[3:-2:-5]; x q[4:-3:-6]; bit[5] c = measure q;",
        "c=01101",
    ),
    "timing": (
        "qubit q; stretch s; duration d = durationof({ x q; }) + 2 * s - 1dt; delay[d] q; "
        "const duration t = 0.5us; box[2 * t] { rx(pi * (t / 500ns))[t] q; } bit c = measure q; "
        "while (!c) { d += t; delay[c * d]; c = measure q; }",
        "c=1",
    ),
    "division toward zero": ("int n = -7; bit a = n / 2 == -3 && n % 2 == -1;", "a=1"),
    "shifts and rotations": (
        'bit[4] a = "1001"; bit[4] b = a << 1; bit[4] c = rotl(a, 1); bit[4] d = ~rotr(a, 1);',
        "a=1001 b=0010 c=0011 d=0011",
    ),
    "angles wrap": ("angle[3] a = 3 * pi / 2; a += pi; bit[3] b = bit[3](a);", "b=010"),
    "a half in an angle": ("qubit q; bit c; rx(1 / 2 * tau) q; c = measure q;", "c=1"),
    "power in version 2": (V2 + "qreg q[1]; creg c[1]; rx(+pi*2^3/8) q; measure q -> c;", "c=1"),
    "later keywords in version 2": (
        V2 + "opaque delay(d) a; qreg in[1]; qreg cal[1]; creg output[1]; "
        "gate inv(angle) ctrl { rx(angle) ctrl; } inv(pi) in; cx in, cal; measure cal -> output;",
        "output=1",
    ),
    "own standard gate": (
        V2 + "gate z a { x a; } qreg x[1]; creg c[1]; z x; measure x -> c;",
        "c=1",
    ),
    "shadowing": ("bit a; bit b; { bit a = 1; b = a; } for int a in [1:1] {}", "a=0 b=1"),
    "arguments are copied": ("def f(bit a) { a = 1; } bit c; f(c);", "c=0"),
    "a creg as a parameter": ("def f(creg a[2]) -> bit { return a[1]; } bit c = f(2);", "c=1"),
    "constants are visible": (
        "const int n = 2; def f() -> int { return n; } bit c = f() == 2;",
        "c=1",
    ),
    "recursion": (
        "def f(int n) -> int { if (n < 2) return 1; return n * f(n - 1); } bit[5] c = f(4);",
        "c=11000",
    ),
    "arrays": (
        "array[int, 2, 2] a = {{1, 2}, {3, 4}}; def f(mutable array[int, #dim = 1] r) "
        "{ r[0] = 9; } f(a[1]); int n; for int k in a[1] { n += k; } bit[4] c = n + sizeof(a, 1);",
        "c=1111",
    ),
    "for ranges": (
        "int n; for int i in [5:-2:1] { n += i; } for i in [1:0] { n = 0; } "
        "for int i in {1, 1} { n += i; } bit[4] c = n; for bit b in c { n += b; } c = n;",
        "c=1110",
    ),
    "loop in a gate": (
        "gate g a { for int i in [1:4] { rx(pi / 4) a; } } qubit q; bit c; g q; c = measure q;",
        "c=1",
    ),
    "index from a measurement": (
        "qubit[4] q; bit[2] c; bit[4] d; x q[1]; c = measure q[0:1]; x q[uint[2](c) + 1]; "
        "d = measure q;",
        "c=10 d=1010",
    ),
    "short circuit": (
        "def f(qubit a) -> bool { x a; return true; } qubit[2] q; bit c; x q[0]; "
        "c = measure q[0]; if (c || f(q[1])) { c = measure q[1]; }",
        "c=0",
    ),
    "endless counting": ("bit c; int n; while (n < 300) { n += 1; } c = n == 300;", "c=1"),
    "pragmas and boxes": (
        "pragma anything\n@note more\nqubit q; box { x q; } output bit c; c = measure q;",
        "c=1",
    ),
}


@pytest.mark.parametrize("name", CERTAIN)
def test_certain_outcome(solve, name):
    text, outcome = CERTAIN[name]
    assert solve(text).outcomes == pytest.approx({outcome: 1})


RANDOM = {
    "reset half a pair": (
        "qubit[2] q; bit[2] c; h q[0]; cx q[0], q[1]; reset q[0]; h q[1]; c = measure q;",
        2,
        {"c=00": 0.5, "c=10": 0.5},
    ),
    "loop last": (COIN + "bit c; while (!c) c = toss(coin);", 2, {"c=1": 1}),
    "endless and free": (COIN + "bit c = toss(coin); while (c) { x coin; }", 1, {"c=0": 0.5}),
    "endless and costly": (COIN + "while (true) { toss(coin); }", math.inf, {}),
    "break and continue": (
        COIN + "bit c; while (true) { if (toss(coin)) continue; c = !c; if (toss(coin)) break; }",
        6,
        {"c=1": 2 / 3, "c=0": 1 / 3},
    ),
    "inner break": (
        COIN + "for int i in [1:3] { while (true) { if (toss(coin)) break; } }",
        6,
        {"(no bits)": 1},
    ),
    "break in a for": (
        COIN + "bit[2] c; for uint i in [1:3] { if (toss(coin)) break; c = i; }",
        1.75,
        {"c=00": 0.5, "c=01": 0.25, "c=10": 0.125, "c=11": 0.125},
    ),
    "early return": (
        COIN + "def f(qubit a) -> bit { while (toss(a)) { if (toss(a)) return 1; } return 0; } "
        "bit c = f(coin);",
        2,
        {"c=1": 1 / 3, "c=0": 2 / 3},
    ),
    "end": (
        COIN + "def stop() { end; } bit a = toss(coin); if (a) stop(); bit b = 1; end; bit c = 1;",
        1,
        {"a=1 b=0 c=0": 0.5, "a=0 b=1 c=0": 0.5},
    ),
    "switch": (
        "qubit[2] q; bit[2] c; bit[2] d; h q; c = measure q; int dummy; dummy = c; "
        "switch (dummy) { case 0, 3 { d = 1; } case 1 { } default { d = 2; } } c = 0;",
        2,
        {"c=00 d=01": 0.5, "c=00 d=00": 0.25, "c=00 d=10": 0.25},
    ),
    "bounded tries": (
        COIN + "bit c; int n; while (!c && n < 3) { c = toss(coin); n += 1; }",
        1.75,
        {"c=1": 0.875, "c=0": 0.125},
    ),
    "a counter nobody reads": (COIN + "bit c; int n; while (toss(coin)) n += 1;", 2, {"c=0": 1}),
    "a counter that wraps": (
        COIN + "uint[1] n; while (toss(coin)) n += 1; bit c = n;",
        2,
        {"c=0": 2 / 3, "c=1": 1 / 3},
    ),
    "a walk between walls": (
        COIN + "int n; while (n > -2 && n < 3) { if (toss(coin)) n += 1; else n -= 1; } "
        "bit c = n == 3;",
        6,
        {"c=1": 0.4, "c=0": 0.6},
    ),
    "rounds from a measurement": (
        "qubit[2] q; bit[2] c; h q; c = measure q; for int i in [1:uint[2](c)] "
        "{ measure q[0]; } c = 0;",
        3.5,
        {"c=00": 1},
    ),
    "a step from measurements": (
        "qubit[2] q; h q; bit[2] c = measure q; int s = int[2](c); bit[3] d; "
        "for int i in [1:s:1 + s] d[i] = 1;",
        2,
        {"c=01 d=110": 0.25, "c=10 d=110": 0.25, "c=11 d=011": 0.25}
        | {"error at line 1: the step of a range must not be 0": 0.25},
    ),
    "a slice's step from a measurement": (
        COIN + "qubit[3] q; x q[0:1 + toss(coin):2]; bit[3] c = measure q;",
        4,
        {"c=111": 0.5, "c=101": 0.5},
    ),
    "an angle from measurements": (
        COIN + "float a = 0; if (toss(coin)) a += pi / 2; if (toss(coin)) a += pi / 2; "
        "if (toss(coin)) a *= 2; reset coin; rx(a) coin; bit c = measure coin;",
        4,
        {"c=1": 0.5, "c=0": 0.5},
    ),
    "a call before a case": (
        COIN + "qubit q; rx(pi * toss(coin)) q; bit c = measure q;",
        2,
        {"c=1": 0.5, "c=0": 0.5},
    ),
    "errors at run time": (
        COIN + "qubit[2] q; int i; while (toss(coin)) { x q[i]; i += 1; }",
        1.75,
        {"i=0": 0.5, "i=1": 0.25, "i=2": 0.125}
        | {"error at line 1: an index is out of range for a size of 2": 0.125},
    ),
    "division by a measured zero": (
        COIN + "bit c = toss(coin); int n = 1 / int(c);",
        1,
        {"c=1": 0.5, "error at line 1: division by zero": 0.5},
    ),
}


@pytest.mark.parametrize("name", RANDOM)
def test_distribution_and_measurements(solve, name):
    text, cost, outcomes = RANDOM[name]
    answer = solve(text)
    assert answer.outcomes == pytest.approx(outcomes)
    assert answer.cost == pytest.approx(cost)


@pytest.mark.parametrize(
    ("cost", "expected"),
    [
        ("measure", 2),
        ("reset", 2),
        ("t", 2 + 2 + 3 + 1),
        ("t,tdg", 10),
        ("g", 2),
        ("f", 1),
        ("barrier", 1),
        ("gates", 11),
        ("cx", 0),
    ],
)
def test_what_costs(solve, cost, expected):
    text = """
        gate g a { t a; tdg a; } def f(qubit a) { pow(-3) @ t a; } qubit[2] q;
        reset q; t q; g q; f(q[0]); ctrl @ t q[0], q[1]; swap q[0], q[1]; barrier q; measure q;
    """
    assert solve(text, cost.split(",")).cost == expected


@pytest.mark.parametrize(
    ("name", "cost", "expected", "outcome", "probability"),
    [
        ("repeat_until_success", "t", 8 / 3, "failed=0 answer=1", 2 / 3),
        ("teleport", "measure", 3, "phase=1 flip=0 check=0", 0.25),
        ("phase_estimation", "measure", 4, "digits=1011", 1),
        ("three_heads", "measure", 6, "heads=3", 1),
    ],
)
def test_examples(solve, name, cost, expected, outcome, probability):
    answer = solve((EXAMPLES / f"{name}.qasm").read_text(), [cost])
    assert (answer.cost, answer.outcomes[outcome]) == pytest.approx((expected, probability))


def test_includes_are_found_beside_the_file(solve, tmp_path):
    (tmp_path / "my gates").mkdir()
    (tmp_path / "my gates" / "a.inc").write_text('include "b.inc"; gate g a { flip a; }')
    (tmp_path / "my gates" / "b.inc").write_text("gate flip a { x a; }", encoding="utf-16")
    text = 'include "my gates/a.inc"; qubit q; g q; bit c = measure q;'
    assert solve(text, file=str(tmp_path / "main.qasm")).outcomes == {"c=1": 1}


def test_thousands_of_gates_and_measurements(solve):
    text = "qubit[12] q; bit[200] c; for int i in [0:199] "
    text += "{ pow(15) @ x q[i % 12]; c[i] = measure q[0]; }"
    bits = "".join(str(1 - i // 12 % 2) for i in reversed(range(200)))
    assert solve(text, ["x"]).outcomes == {f"c={bits}": 1}


def test_overwritten_bits_let_branches_merge(solve):
    text = COIN + "bit parity; for int i in [1:45] { parity ^= toss(coin); }"
    assert solve(text).outcomes == pytest.approx({"parity=0": 0.5, "parity=1": 0.5})


@pytest.mark.parametrize("action", ["x coin;", "if (toss(coin)) break;", "if (toss(coin)) end;"])
def test_the_term_is_linear_in_the_program(action):
    def nodes(n):
        body = f"if (toss(coin)) {{ {action} }} else {{ h coin; }} " * n
        text = f'include "stdgates.inc"; {COIN} while (toss(coin)) {{ {body} }}'
        return size(compile_qasm(text).program.term)

    assert nodes(30) < 3.1 * nodes(10)


def test_deeply_nested_loops(solve):
    loops = "h q; c = measure q; while (c) { " * 25
    answer = solve(f"qubit q; bit c; {loops} h q; c = measure q; {'}' * 25}")
    assert answer.cost == pytest.approx(2)  # every test ends all the loops, with chance 1/2
    assert answer.outcomes == pytest.approx({"c=0": 1})


def test_the_work_is_linear_in_the_depth_of_counting_loops(solve):
    def nest(depth):
        return f"{COIN} uint[2] n; {'while (n < 1) { ' * depth} n += toss(coin); {'}' * depth}"

    def calls(depth):
        loop = "def f{}(qubit a, uint[2] n) -> int {{ while (n < 1) n += {}; return n; }} "
        bodies = ["toss(a)", *[f"f{k}(a, n)" for k in range(depth)]]
        return (
            COIN
            + "".join(map(loop.format, range(depth + 1), bodies, strict=True))
            + f"f{depth}(coin, 0);"
        )

    # The limit on a file's size counts every trial of a loop, so it measures the work.
    for text in (nest(25), calls(25)):
        compile_qasm("OPENQASM 3; " + text, limits=Limits(file_size=200_000))
    assert solve(nest(6), imported=False).cost == pytest.approx(2)


def test_a_counter_in_a_tall_nest_may_be_an_angle(solve):
    loops = "while (n < 1) { " * 4 + "if (toss(coin)) n += 1;" + "}" * 4
    text = f"{COIN} int n; {loops} reset coin; rx(n * pi) coin; bit c = measure coin;"
    assert solve(text, imported=False).outcomes == pytest.approx({"c=1": 1})


def test_the_first_statement_says_that_it_is_openqasm():
    text = '// one\n/* two */ OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; t q;'
    loaded = load_text(text, PAPER, ["t"], file="circuit.txt")
    assert evaluate(PAPER, loaded.program).operational.cost.lower == 2
