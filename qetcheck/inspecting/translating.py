"""What the transformer makes of a file, as CS declarations that can be read back."""

from typing import Any

import attrs

from qetcheck.loading import Loaded
from qetcheck.summaries import Rows, Summarised
from semantics.core.binding import fresh
from semantics.core.budget import deep
from semantics.core.calculus import Calculus
from semantics.core.errors import InputError
from semantics.core.nodes import size
from semantics.core.types import DataType, Type
from semantics.cs import syntax as cs
from semantics.cs.simplifier import Simplifier
from semantics.notation.modules import Definition
from semantics.notation.printing import definition, file_text, show_cs, show_type
from semantics.notation.writing.layout import Doc
from semantics.notation.writing.terms import Writer
from semantics.program import Program
from semantics.quantum.gates import GATES
from semantics.source import syntax as source
from semantics.transformer import Transformer
from theorems.explaining.wording import glimpse
from theorems.framework.setup import named


@attrs.frozen
class Entry:
    name: str
    meaning: str
    """What it is, in the paper's notation."""
    term: cs.Term
    type: Type


@attrs.frozen(repr=False)
class Translation(Summarised):
    calculus: Calculus
    data: tuple[DataType, ...]
    entries: list[Entry]

    @deep
    def summary(self) -> tuple[str, Rows]:
        rows = [(e.name, glimpse(e.term, self.calculus, self.data)) for e in self.entries]
        return "CS terms, which print() shows whole", rows

    def __str__(self) -> str:
        return self.text()

    @deep
    def text(self) -> str:
        terms, names = [e.term for e in self.entries], [e.name for e in self.entries]
        writer = Writer(self.calculus, terms, self.data, declare=True, defined=names)
        lines: list[Doc] = []
        for e in self.entries:
            hides = e.name in self.calculus[GATES]  # which a def before it may still use
            name = fresh(e.name, names) if hides else e.name
            lines += ["", f"# {e.meaning}", definition(writer, name, e.term, e.type)]
        return file_text(writer, self.data, lines).lstrip("\n")

    def report(self) -> dict[str, Any]:
        """`term`, `type` and `size` are those of the last entry: main, or the def's cost."""
        last = self.entries[-1]
        return {
            "term": show_cs(last.term, self.calculus, self.data),
            "type": show_type(last.type, self.calculus),
            "size": size(last.term),
            "source": self.text(),
        }


@deep
def translate(calculus: Calculus, loaded: Loaded, name: str | None, simplify: bool) -> Translation:
    """Every def and main; or the def `name`, and its expected cost."""
    module, qet = loaded.module, Transformer(calculus)
    definitions = module.definitions if module else {}
    if name is None or name == "main":
        entries = [] if name else [_translation(qet, *entry) for entry in definitions.items()]
        if not entries or (module and module.main):
            entries.append(_main(qet, loaded.program, fresh("qet_main", definitions)))
    elif definitions:
        found = named(definitions, name, "def")
        entries = [_translation(qet, name, found), _cost(qet, name, found)]
    else:
        raise InputError(f"this file has no def {name}, nor any other")
    if simplify:
        simplifier = Simplifier(calculus)
        entries = [attrs.evolve(e, term=simplifier.simplify(e.term)) for e in entries]
    return Translation(
        calculus, module.signature.declared if module else loaded.program.data, entries
    )


def _translation(qet: Transformer, name: str, d: Definition[source.Term]) -> Entry:
    if d.term.is_value:
        return Entry(name, f"{name}•", qet.value(d.term), qet.type(d.type))
    k, ty = qet.fresh("k"), cs.Arrow(cs.Arrow(qet.type(d.type), cs.K), cs.K)
    return Entry(name, f"λK. qet[{name}](K)", cs.Lam(k.name, qet.term(d.term, k)), ty)


def _cost(qet: Transformer, name: str, d: Definition[source.Term]) -> Entry:
    """λX⃗. qet[d x⃗](λZ.0), with as many arguments as d takes."""
    call, ty = d.term, d.type
    parameters: list[tuple[str, Type]] = []
    while isinstance(ty, source.Arrow):
        parameters.append((f"x{len(parameters) + 1}", qet.type(ty.domain)))
        call, ty = source.App(call, source.Var(parameters[-1][0])), ty.codomain
    term, ty = qet.term(call, cs.ZERO), cs.K
    for x, domain in reversed(parameters):
        term, ty = cs.Lam(x, term), cs.Arrow(domain, ty)
    applied = " ".join([name, *[x for x, _ in parameters]])
    return Entry(f"{name}_cost", f"qet[{applied}](λZ.0), the expected cost", term, ty)


def _main(qet: Transformer, program: Program, name: str) -> Entry:
    term = qet.term(program.term, program.continuation or cs.ZERO)
    for x in reversed(program.given):
        term = cs.App(cs.Lam(x.name, term), qet.value(x.value))
    meaning = "(continuation)" if program.continuation else "(λZ.0), the expected cost"
    return Entry(name, f"qet[main]{meaning}", term, cs.K)
