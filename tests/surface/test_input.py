"""Files as people save them, inputs past the limits, and text that is no program at all."""

import codecs
import contextlib
import random
import re
import subprocess
import sys

import pytest

from semantics.core.errors import InputError
from semantics.notation.files import read_text
from semantics.notation.limits import Limits
from semantics.notation.modules import parse
from semantics.notation.printing import show_program
from semantics.notation.reading import tables
from theorems.reference import REFERENCE

CLEAN = r"""# Péchoux's coin
data Tagged = tag(Nat; Q) | none
gate V = [[1, 0], [0, exp(-i*pi/8)]]
gate Bell = H; CNOT@(0,1); ctrl Rz(0.5)@(1,0)
def toss : Q -o Tagged =
  letrec ct x = case tick (meas x) of { inj0(y) -> tag(2, y) | inj1(y) -> ct (V (H y)) }
cs half : Q => K = \x. 0 +[p0(M1 x)] (1/2 +^ real(sqrt(2)))
given !n : Nat = 3
main = let q = Bell (|-> * ket(3/5|0> - 4/5|1>)) in toss (q : Q)
continuation = \t. case t of { tag(m, q) -> half q | _ -> observe n }
structure expectation
"""

SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16-be": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf-16-unmarked": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows-1252": CLEAN.replace(" ", "\xa0").replace("-", "–").encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "tabs": CLEAN.replace(" ", "\t").encode(),
    "no-final-newline": CLEAN.rstrip().encode(),
    "pasted": CLEAN.replace("-", "−").replace(" ", "\u202f").replace("(", "\u200b(").encode(),
}


def program(path):
    return parse(read_text(path), REFERENCE, str(path)).program()


@pytest.mark.parametrize("how", SAVED)
def test_however_it_was_saved(tmp_path, how):
    path = tmp_path / "mes données" / "pile ou façe.qet"
    path.parent.mkdir()
    path.write_bytes(SAVED[how])
    assert program(path) == parse(CLEAN, REFERENCE).program()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (codecs.BOM_UTF8 + b" \r\n", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
        (bytes(64), "binary"),
        (CLEAN.encode("utf-16")[:-1], "UTF-16"),
        (b"def one : Nat = 1", "no main"),
        (None, "folder"),
        (..., "no such file"),
    ],
)
def test_one_line_errors(tmp_path, content, cause):
    path = tmp_path / "f.qet"
    if content is None:
        path.mkdir()
    elif content is not ...:
        path.write_bytes(content)
    with pytest.raises(InputError) as caught:
        program(path)
    assert cause in caught.value.message and str(caught.value) == f"{path}: {caught.value.message}"


def test_a_stray_control_character_is_pointed_at(tmp_path):
    (tmp_path / "f.qet").write_text(CLEAN.replace("data", "data \x1b[31m"), encoding="utf-8")
    with pytest.raises(InputError, match=r"f.qet:2:6: this is a terminal's colour code"):
        program(tmp_path / "f.qet")


def doubling(first, step, last):
    return "\n".join([first, *(step.format(n + 1, n) for n in range(80)), last])


TOO_LARGE = {
    "ket": ("main = |" + "+" * 60 + ">", "qubits"),
    "kets": ("main = " + ("|" + "0" * 22 + "> * ") * 200 + "|0>", "qubits"),
    "placement": ("main = H@1000000 |0>", "qubits"),
    "controls": ("main = " + "ctrl " * 40 + "X |0>", "qubits"),
    "numeral": ("main = " + "9" * 5000, "numeral"),
    "brackets": ("main = " + "(" * 3000 + "0" + ")" * 3000, "nesting"),
    "gates": ("main = " + "H " * 1500 + "|0>", "nesting"),
    "sum": ("main = Rx(" + "1+" * 3000 + "1) |0>", "nesting"),
    "defs": (doubling("def a0 : Q = |0>", "def a{0} : Q = a{1} * a{1}", "main = a80"), "file-size"),
    "cs": (doubling("cs a0 = |0>", "cs a{0} = a{1} * a{1}", "main = 0"), "file-size"),
    "circuits": (doubling("gate G0 = H", "gate G{0} = G{1}; G{1}", "main = 0"), "file-size"),
}


@pytest.mark.parametrize("case", TOO_LARGE)
def test_a_refusal_names_its_flag(case):
    text, flag = TOO_LARGE[case]
    with pytest.raises(InputError, match=f"raise it with --max-{flag}"):
        parse(text, REFERENCE, limits=Limits(nesting=1000, file_size=20_000))


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are those of Linux")
@pytest.mark.parametrize("case", ["cs", "circuits", "kets", "sparse file"])
def test_the_command_refuses_under_a_cap_on_memory_and_time(tmp_path, case):
    import resource

    def capped():
        resource.setrlimit(resource.RLIMIT_AS, (2 * 2**30,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    text, flag = TOO_LARGE.get(case, ("", "file-size"))
    with open(tmp_path / "f.qet", "w") as file:
        file.write(text)
        file.truncate(len(text) or 2**33)
    command = [sys.executable, "-m", "qetcheck", "run", file.name]
    done = subprocess.run(command, capture_output=True, text=True, preexec_fn=capped)
    assert done.returncode == 2 and f"--max-{flag}" in done.stderr


def test_a_limit_admits_what_is_at_it():
    limits = Limits(nesting=5001, numeral=7, qubits=3)
    text = "def n : Nat = 7 main = " + "H@2 (" * 5000 + "|000>" + ")" * 5000
    assert parse(text, REFERENCE, limits=limits).program().size() == 5001


def test_no_mutation_of_a_program_gives_a_traceback():
    pieces = re.findall(r"\s+|\w+|.", CLEAN)
    strange = [
        *"\0`•λ⊸;|@✓²٣",
        "qet[",
        "gate(",
        "1e308",
        "0",
        "Idle",
        "claim",
        "Rx",
        "``",
        "inf",
        "^",
    ]
    rng, accepted = random.Random(0), 0
    for _ in range(800):
        mutated = list(pieces)
        for _ in range(rng.choice([1, 1, 2, 4])):
            at = rng.randrange(len(mutated))
            new = rng.choices(rng.choice([pieces, pieces, strange]), k=rng.randrange(3))
            mutated[at : at + rng.randrange(3)] = new
        with contextlib.suppress(InputError):
            show_program(parse("".join(mutated), REFERENCE).program(), REFERENCE)
            accepted += 1
    assert 30 < accepted < 400


@pytest.mark.parametrize("state", ["damaged", "unwritable"])
def test_a_bad_cache_costs_only_time(tmp_path, monkeypatch, state):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    build = tables.parser.__wrapped__
    if state == "damaged":
        build('start: "a"')
        (kept,) = tmp_path.glob("qetcheck/*")
        kept.write_bytes(kept.read_bytes()[:40])
    else:
        (tmp_path / "qetcheck").write_text("a file in the folder's place")
    assert build('start: "a"').parse("a").data == "start"
