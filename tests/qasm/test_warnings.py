"""Where readers of OpenQASM differ, the user is told; and nowhere else."""

import pytest

from qetcheck.qasm import compile_qasm

PRELUDE = 'include "stdgates.inc"; qubit[2] q; h q; bit[2] c = measure q; int k = 1;\n'
ARRAY = "array[int[8], 2] a; "

WARNED = [
    ("rx(pi * (1 / 2)) q;", "1 / 2 is 0 on integers and 0.5 on reals, and is read on reals"),
    ("for int i in [1:3] rx(i / 4) q;", "0 on integers and 0.25 on reals, and is read on integers"),
    ("rx(int(c) / 2) q;", "division"),
    ("pow(k / 2) @ x q;", "division"),
    ("gate g a { rx(1 / 3) a; } g q;", "division"),
    ("float f; f += k / 2;", "division"),
    ("bool b = k / 2 < 0.3;", "division"),
    ("int n = 4 ** (1 / 2);", "division"),
    ("int n = ceiling(k / 2);", "division"),
    ("rx(pi / (2 ^ k)) q;", "^ is XOR"),
    ("def f(bit b) -> bit { if (b) return 1; } f(c[0]);", "f may end without a return of its bit"),
    ("def f() -> int { return; } f();", "without a return of its int[64]"),
    (ARRAY + "def f(readonly array[int[8], 2] r) { r[0][1] = 1; } f(a);", "readonly"),
    (
        ARRAY + "def g(mutable array[int[8], 2] r) { r[0] = 1; } "
        "def f(readonly array[int[8], 2] r) { g(r); } f(a);",
        "readonly",
    ),
    (
        ARRAY + "def f(readonly array[int[8], 3] r) {} f(a);",
        "another size or type: array[int[8], 2]",
    ),
    (ARRAY + "def f(readonly array[int[8], #dim = 2] r) {} f(a);", "another size"),
    (ARRAY + "def f(readonly array[int[4], 2] r) {} f(a);", "another size or type"),
    ("k = int[4](c);", "from bit[2] to int[4] has the wrong size"),
    ("c = bit[2](k);", "from int[64] to bit[2] has the wrong size"),
    ("k += int[1](c[0]);", "turns 1 into -1"),
    ("if (c + 1 == 4) x q;", "arithmetic on a bit[2] register may wrap"),
    ("k = -c;", "may wrap"),
    ("c = k + 3;", "a bit[2] keeps only its lowest 2"),
    ("uint[1] n = c;", "may wrap"),
    ("uint[8] n = 200; k = n << 1;", "<< drops the bits that C would keep"),
    ("#pragma braket result expectation z(q[0])", "`braket result expectation` is ignored"),
    ("pragma user alice", "`user alice` is not known"),
]
SILENT = [
    "rx(pi / 2) q; rx(4 / 2) q; rx(pi / 4 * (1 << 5 / 2)) q[k / 2];",
    "k = 7 / 2; rx(int(7 / 2)) q; if (k / 2 == 1) x q;",
    "def f(bit b) -> bit { if (b) return 1; else return 0; } f(c[0]);",
    "def f(qubit a) -> bit { while (true) { bit b = measure a; if (b) return b; } } f(q[0]);",
    ARRAY + "def f(readonly array[int[8], #dim = 1] r) -> int { return r[0]; } f(a); a[0] = 1;",
    "k = int[2](c) + int(c) + int[8](c[0]); k += c; k = c[0] + c[1]; c = 3; c = c ^ 1; c = c / 2;",
    "uint[8] n = 3; k = n << 2; n <<= 7; c = c << 1;",
    "#pragma braket verbatim",
]


@pytest.mark.parametrize(("line", "words"), WARNED, ids=[line[-40:] for line, _ in WARNED])
def test_one_warning_names_the_line(line, words):
    (warning,) = compile_qasm(PRELUDE + line).warnings
    assert warning.startswith("line 2: ")
    assert words in warning


@pytest.mark.parametrize("line", SILENT, ids=lambda line: line[-40:])
def test_no_warning(line):
    assert compile_qasm(PRELUDE + line).warnings == ()


@pytest.mark.parametrize(
    ("expression", "default", "integer", "real"),
    [
        ("1 / 2", 0.5, 0.0, 0.5),
        ("1 / (1 << 1)", 0.5, 0.0, 0.5),
        ("k / 2", 0.0, 0.0, 0.5),
        ("1 / (1 << k)", 0.0, 0.0, 0.5),
        ("1 / 2 ** k", 0.0, 0.0, 0.5),
        ("-7 / (2 * k) * 2.0", -6.0, -6.0, -7.0),
        ("int(3 / 2) + (8 >> 3 / 2)", 5.0, 5.0, 5.0),
    ],
)
def test_the_flag_decides_a_division(solve, expression, default, integer, real):
    text = f"int k = 1; output float f; f = {expression};"
    for division, value in ((None, default), ("integer", integer), ("real", real)):
        assert solve(text, imported=False, division=division).outcomes == {f"f={value}": 1}
        assert not division or not compile_qasm(text, division=division).warnings


def test_version_2_has_only_reals(solve):
    text = "OPENQASM 2.0; qreg q[1]; creg c[1]; U(1/2*2*pi, 0, 0) q; measure q -> c;"
    assert solve(text, division="integer").outcomes == {"c=1": 1}
    assert compile_qasm(text).warnings == ()
