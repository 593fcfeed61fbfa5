"""`repr` of a term or a program, in concrete syntax. Importing this module installs it.

There is no calculus at hand, so a plugin's form is written by the templates kept on its class.
"""

import itertools

from semantics.core import types
from semantics.core.calculus import Calculus
from semantics.core.nodes import Node, subterms
from semantics.cs import syntax as cs
from semantics.notation import forms
from semantics.notation.notation import NOTATION
from semantics.program import Program
from semantics.quantum import gates
from semantics.source import syntax as source
lazy from semantics.notation.printing import show_cs, show_program, show_term

_MOST_CHARACTERS = 500
_MOST_NODES = 10_000

_fields_of_program = Program.__repr__


def _calculus() -> Calculus:
    classes: list[type] = [source.Term, cs.Term, types.Type]
    for cls in classes:
        classes += cls.__subclasses__()
    written = [
        NOTATION.rule(cls)(vars(cls)["templates"]) for cls in classes if "templates" in vars(cls)
    ]
    return Calculus().extended(types, gates, forms, *written)


def _term(t: Node) -> str:
    if next(itertools.islice(subterms(t), _MOST_NODES, None), None):
        return f"<{type(t).__name__} of more than {_MOST_NODES:,} nodes>"
    try:
        text = show_term(t, _calculus()) if isinstance(t, source.Term) else show_cs(t, _calculus())  # type: ignore[arg-type]
    except Exception:  # a form with no notation, or a malformed node: just when one needs a repr
        return Node.__repr__(t)
    return text if len(text) <= _MOST_CHARACTERS else text[:_MOST_CHARACTERS] + "…"


def _program(program: Program) -> str:
    try:
        return show_program(program, _calculus()).rstrip()
    except Exception:
        return _fields_of_program(program)


for _cls, _repr in [(source.Term, _term), (cs.Term, _term), (Program, _program)]:
    _cls.__repr__ = _repr  # type: ignore[assignment, method-assign]
