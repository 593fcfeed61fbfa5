"""Lists what users may rely on, a line each. To record a release, run it with that one's Python:

python tests/promise/surface.py examples > tests/promise/VERSION.txt
"""

import contextlib
import importlib
import inspect
import io
import json
import sys
import tempfile
from pathlib import Path

import attrs
import typer

import qetcheck
from generators.source.productions import PRODUCTIONS
from qetcheck import cli
from qetcheck.extend import CS_PRODUCTIONS
from semantics.limits.cost_structures import STRUCTURES
from semantics.quantum.gates import GATES
from theorems import Setup
from theorems.framework.mutation import MUTANTS
from theorems.framework.properties import PROPERTIES

PACKAGES = ["semantics", "generators", "oracles", "theorems", "qetcheck", "qetcheck.extend"]

COMMANDS = [
    "run {0}/cointoss.qet",
    "run {0}/qasm/teleport.qasm",
    "run absent.qet",
    "trace {0}/cointoss.qet --steps 2",
    "transform {0}/cointoss.qet",
    "verify {0}/cointoss.qet --explain",
    "verify claims.qet --time 1",
    "infer {0}/cointoss.qet cointoss --explain",
    "import {0}/qasm/teleport.qasm",
    "errata",
    "fuzz --property theorem-4.2 --mutant drop-tick --programs 9 --seed 1 --jobs 1 --out c"
    " --shrink-time 0",
    "report c",
    "replay {0}/cointoss.qet --mutant drop-tick",
    "shrink {0}/cointoss.qet --mutant drop-tick --out small.qet",
    "mutants --list",
    "mutants drop-tick --seeds 1 --jobs 1",
]

BY_NAME = {
    "sides",
    "inputs",
    "widths",
    "values",
    "sizes",
    "properties",
    "rules",
    "features",
    "methods",
    "tags",
}
"""Objects whose keys are data."""


def names():
    """Each public name, with the places and names of its parameters."""
    for package in PACKAGES:
        module = importlib.import_module(package)
        for name in module.__all__:
            yield f"name {package}.{name}"
            yield from _parameters(f"{package}.{name}", getattr(module, name))
    extend = importlib.import_module("qetcheck.extend")
    for language in ("source", "cs"):
        for name, form in vars(getattr(extend, language)).items():
            if isinstance(form, type) and hasattr(form, "field_names") and name[0] != "_":
                yield from _parameters(f"{language}.{name}", form)
    program = "main = tick 0  claim cost(tick 0) <= 1"
    run = qetcheck.run(program)
    for result in (run, run.operational, qetcheck.parse(program), *qetcheck.verify(program)):
        public = [field for field in dir(result) if field[0] != "_"]
        yield from (f"field {type(result).__name__}.{field}" for field in public)


def _parameters(name, value):
    if inspect.isfunction(value) or (isinstance(value, type) and attrs.has(value)):
        for place, p in enumerate(inspect.signature(value).parameters.values()):
            yield f"parameter {name} {p.name}"
            if p.kind is not p.KEYWORD_ONLY:
                yield f"parameter {name} {p.name} is number {place + 1}"
            if p.default is not p.empty:
                yield f"parameter {name} {p.name} is optional"


def flags():
    for name, command in typer.main.get_command(cli.app).commands.items():
        for parameter in command.params:
            yield from (f"flag {name} {flag}" for flag in parameter.opts if flag[0] == "-")


def entries():
    calculus = Setup(["theorems.subtle"]).calculus()
    for name, prop in calculus[PROPERTIES].items():
        yield from (f"property {known}" for known in (name, *getattr(prop, "aliases", ())))
    families = {
        "mutant": MUTANTS,
        "production": PRODUCTIONS,
        "cs-production": CS_PRODUCTIONS,
        "structure": STRUCTURES,
        "gate": GATES,
    }
    for kind, family in families.items():
        yield from (f"{kind} {name}" for name in calculus[family])


def keys(examples):
    """The JSON keys of each command, on a copy of the release's examples."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("claims.qet").write_text(
            "def f : Q -o Out = \\x. tick meas x\nclaim forall x : Q. cost(f x) <= 1/2"
        )
        for line in COMMANDS:
            words = [word.format(examples) for word in line.split()]
            with contextlib.redirect_stdout(io.StringIO()) as out:
                _run([*words, "--json"])
            yield from _paths(f"key {words[0]} ", json.loads(out.getvalue()))


def _run(arguments):
    if hasattr(cli, "status_of"):
        cli.status_of(arguments)
    else:  # 0.2.0
        sys.argv[1:] = arguments
        with contextlib.suppress(SystemExit):
            cli.main()


def _paths(path, value):
    if isinstance(value, list):
        for item in value:
            yield from _paths(path + "[]", item)
    elif isinstance(value, dict):
        as_data = path.rpartition(".")[2] in BY_NAME
        for key, item in value.items():
            yield (inner := f"{path}.{'*' if as_data else key}")
            yield from _paths(inner, item)


def surface(examples):
    return {*names(), *flags(), *entries(), *keys(examples)}


if __name__ == "__main__":
    print(*sorted(surface(Path(sys.argv[1]).resolve())), sep="\n")
