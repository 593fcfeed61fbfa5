"""Bad input gets an error with its place and cause, and never a traceback."""

import contextlib
import json
import random
import re
import sys
from pathlib import Path

import openqasm3
import pytest

from qetcheck.qasm import compile_qasm
from qetcheck.qasm.text.parser import statements
from qetcheck.qasm.text.source import Source
from semantics.core.budget import deep
from semantics.core.errors import InputError
from semantics.notation.limits import Limits
from semantics.paper import PAPER

EXAMPLES = sorted((Path(__file__).parents[2] / "examples" / "qasm").glob("*.qasm"))
PRELUDE = 'include "stdgates.inc";\nqubit[2] q; bit[2] c; h q; c = measure q;\n'
DOUBLING = "gate g0(t) a { rx(t) a; } " + "".join(
    f"gate g{k + 1}(t) a {{ g{k}(t + 1) a; g{k}(t / 3) a; }} " for k in range(60)
)

REFUSED = [
    ("extern f(bit) -> bit;", "extern is not covered"),
    ("input float a; input int n;", "give it with --input a=VALUE --input n=VALUE"),
    ("delay[10] q;", "must be a duration"),
    ("rx(10ns) q;", "a duration is not a number"),
    ("stretch s; rx(s / 1ns) q;", "needs known durations"),
    ("rx(10dt / 1ns) q;", "needs known durations"),
    ("duration d = 1ns + 1;", "+ does not apply"),
    ("#pragma braket noise amplitude_damping(0.1) q[0]", "`braket noise amplitude_damping` is not"),
    ("#pragma braket noise kraus([[1, 0], [0, 1]]) q[0]", "`braket noise kraus` is not covered"),
    ('pragma simulator noise model "a.noise"', "`simulator noise model` is not covered"),
    ("#pragma braket noise bit_flip(1.5) q[0]", "sum to at most 1"),
    ("#pragma braket noise bit_flip(0.1, 0.1) q[0]", "takes 1 number(s), not 2"),
    ("#pragma braket noise bit_flip(0.1) q", "on 1 distinct qubit(s)"),
    ("#pragma braket noise bit_flip(0.1) q[2]", "out of range"),
    ("#pragma braket noise bit_flip(0.1)", "must end with the qubits"),
    ("#pragma braket unitary([[1, 1], [0, 1]]) q[0]", "not unitary"),
    ("#pragma braket unitary([[1, 0], [0]]) q[0]", "a square matrix"),
    ("#pragma braket unitary([[a, 0], [0, 1]]) q[0]", "rows of numbers"),
    ("switch (1) { case 0: { x q; } case 1: { } }", "must end with `} break;`"),
    ("array[int, 2] a; array[int, 3] b = a;", "size [3] cannot be assigned one of size [2]"),
    ("array[int, 2, 2] a; a[0] = 1;", "cannot be assigned a single value"),
    ("x q[0:2:2];", "reaches 2, which is out of range"),
    ("defcal x $0 { play(); }", "defcal is not covered"),
    ('defcalgrammar "openpulse";', "defcalgrammar is not covered"),
    ("complex z;", "complex is not covered"),
    ("hh q;", "unknown gate hh; did you mean h?"),
    ("if (false) cnot q[0], q[1];", "unknown gate cnot"),
    ("RZZ(1) q[0], q[1];", 'add include "hqslib1.inc";'),
    ("x qq;", "unknown name qq; did you mean q?"),
    ("h(q);", "h is a gate"),
    ("x q[2];", "the index 2 is out of range for a size of 2"),
    ("x q[1:0];", "this range is empty"),
    ("x q[0:0:1];", "must not be 0"),
    ("x q[0.5];", "must be an integer"),
    ("x c;", "must be a qubit"),
    ("cx q[0], q;", "the same qubit twice"),
    ("cx q[0];", "acts here on 2 qubit(s), and is given 1"),
    ("rx q;", "takes 1 parameter(s), not 0"),
    ("qubit[3] r; cx q, r;", "sizes [2, 3]"),
    ("c[0] = measure q;", "2 qubit(s) cannot be measured into a bit"),
    ('c = "101";', "different widths"),
    ("bit c;", "c is already declared"),
    ("const int n = 1; n = 2;", "a constant cannot be assigned to"),
    ("const bit k = c[0];", "depends on a measurement"),
    ("qubit[int(c)] r;", "must be a constant"),
    ("let r = q[int(c[0])];", "an alias that depends on a measurement"),
    ("def f() { c = 0; } f();", "c is global and not a const"),
    ("{ int n; } n = 1;", "unknown name n"),
    ("def f() {} int n = f();", "f returns no value"),
    ("gate g a { x q; } g q;", "q is global"),
    ("gate g a { g a; }", "cannot apply itself"),
    ("gate g a { reset a; }", "non-unitary"),
    ("for float a in [0.5:2.5] {}", "a range is of integers"),
    ("break;", "outside loop"),
    ("switch (1) { case 1, 1 {} }", "the same value in two cases"),
    ("rx(1 / 0) q;", "division by zero"),
    ("rx(sqrt(-1)) q;", "sqrt has no finite real value"),
    ("rx(1e999) q;", "too large"),
    ("rx(10 ** 400) q;", "too large"),
    ("float a; while (c[0]) { a += 1; }", "the float a changes in a loop"),
    ("int n; while (c[0]) { n += 1; c = measure q; } rx(n) q;", "at most 12 bits"),
    ('include "missing.inc";', "there is no file"),
    ("x q[0] x q[1];", "syntax error: unexpected x"),
    ("x q", "is a ; missing at the end of line 3?"),
    ("x q; ?", "nothing can be read from '?'"),
    ("int n = " + "9" * 5000 + ";", "cannot be read"),
    # Limits
    ("qubit[10 ** 12] r;", "--max-numeral"),
    ("bit[2 ** 40] d;", "--max-numeral"),
    ("array[int, 9999, 9999] a;", "--max-file-size"),
    ("qubit[30] r; h r;", "with r[20], this program uses 23 qubits"),
    ("int n = 9 ** 9 ** 9;", "more than 131,072 bits"),
    ("int n = 1 << 10 ** 12;", "more than 131,072 bits"),
    ("for int i in [0:10 ** 12] { x q; }", "--max-file-size"),
    ("for int i in [0:9999] { for int j in [0:99] { x q; } }", "--max-file-size"),
    ("for int i in [0:1] " * 40 + "x q;", "--max-file-size"),
    ("if (c == 1) x q; else " * 200 + "x q q q;", "syntax error: unexpected q"),
    (DOUBLING + "g60(1) q;", "--max-file-size"),
    ("def f(int n) { f(n + 1); } f(0);", "nested more than 1000 deep"),
    ("rx(" + "(" * 5000 + "1" + ")" * 5000 + ") q;", "--max-nesting"),
]


@pytest.mark.parametrize(("line", "cause"), REFUSED, ids=[line[:40] for line, _ in REFUSED])
def test_refused_by_line_and_cause(line, cause):
    with pytest.raises(InputError) as error:
        compile_qasm(PRELUDE + line, "bad.qasm")
    assert str(error.value).startswith("bad.qasm:3:")
    assert cause in error.value.message


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("OPENQASM 4.0;", "OpenQASM 4.0 is not covered"),
        ("OPENQASM 2.0; opaque magic(a) b; qreg q[1]; magic(1) q;", "opaque gate magic"),
        ("int n; while (n >= 0) { n += 1; }", "--max-file-size"),
        ("def f(int n) { if (n > 0) { f(n - 1); f(n - 1); } } f(50);", "--max-file-size"),
        ("qubit[2] q; gate g a { U(1, 2, 3) a; } pow(10 ** 9) @ g q;", "--max-file-size"),
    ],
)
def test_refused_whole_files(text, cause):
    with pytest.raises(InputError, match=cause):
        compile_qasm(text, cost=["U"], limits=Limits(file_size=20_000))


def test_an_unknown_cost_is_refused():
    with pytest.raises(InputError, match="unknown operation mesure; did you mean measure"):
        compile_qasm(PRELUDE, cost=["mesure"])


def test_errors_in_included_files_name_them(tmp_path):
    (tmp_path / "a.inc").write_text('\ninclude "b.inc";')
    (tmp_path / "b.inc").write_text('\n\ninclude "a.inc";')
    with pytest.raises(InputError, match=r"b\.inc:3:1: a\.inc includes itself"):
        compile_qasm('include "a.inc";', str(tmp_path / "main.qasm"))


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "openqasm3", None)
    for name in [name for name in sys.modules if name.startswith("qetcheck.qasm.")]:
        monkeypatch.delitem(sys.modules, name)
    with pytest.raises(InputError, match=r"qetcheck\[qasm\]"):
        compile_qasm(PRELUDE)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_statements_are_those_of_the_reference_parser(path):
    text = path.read_text()
    expected = openqasm3.parser.parse(text, ignore_version=True).statements
    assert list(statements(Source(text, path.name, Limits()))) == expected


def damaged(rng, texts):
    """One of `texts`, with a few of its tokens replaced by others, most often of the same sort."""
    tokens = [re.findall(r'"[^"]*"|[\w.]+|[-+*<>=!&|]+|\S', re.sub("//.*", "", t)) for t in texts]
    chosen, pool = rng.choice(tokens), [token for some in tokens for token in some]
    for _ in range(rng.randint(1, 3)):
        k = rng.randrange(len(chosen))
        alike = [t for t in pool if t[0].isalnum() == chosen[k][0].isalnum()]
        chosen[k] = rng.choice(alike if rng.random() < 0.9 else pool)
    return " ".join(chosen)


@deep
def test_damaged_programs_are_refused_or_compile_to_well_typed_terms():
    rng = random.Random(1)
    texts = [path.read_text() for path in EXAMPLES] + [PRELUDE + line for line, _ in REFUSED[1:55]]
    accepted = 0
    for _ in range(400):
        with contextlib.suppress(InputError):
            compile_qasm(damaged(rng, texts), limits=Limits(file_size=20_000)).program.check(PAPER)
            accepted += 1
    assert accepted > 0


def test_commands_read_a_file_as_windows_saves_it(command, tmp_path):
    def qetcheck(*arguments):
        done = command(*arguments)
        assert done.returncode == 0, done.stderr
        return done.stdout.encode()

    text = 'include "stdgates.inc"; // é\r\nqubit\xa0θ;\r\n\trx(−π) θ; t θ; bit c = measure θ;'
    (tmp_path / "é b.qasm").write_bytes(text.encode("utf-16"))
    (tmp_path / "out.qet").write_bytes(qetcheck("import", "é b.qasm", "--cost", "rx,t"))
    for arguments, value in (
        (["é b.qasm", "--cost", "rx,t"], "c=1"),
        (["out.qet"], "result(true)"),
    ):
        found = json.loads(qetcheck("run", *arguments, "--json"))["operational"]
        assert found["cost"] == {"lower": 2, "upper": 2}
        assert found["outcomes"] == [{"value": value, "probability": 1}]


def test_a_name_in_the_wrong_case_is_suggested():
    with pytest.raises(InputError, match=r"unknown gate H; did you mean h\?"):
        compile_qasm('OPENQASM 3.0; include "stdgates.inc"; qubit q; H q;')
