"""The declarations of a file, in order, as a `Module`."""

import functools
from collections.abc import Callable
from typing import Any

import attrs
import lark

from semantics.core.calculus import Calculus
from semantics.core.errors import InputError, Place
from semantics.core.nodes import Node
from semantics.core.unification import Unifier
from semantics.cs import syntax as cs
from semantics.limits.cost_structures import STRUCTURES
from semantics.notation import includes
from semantics.notation.declared import DECLARATIONS, Definition, Module
from semantics.notation.reading import quantum, types
from semantics.notation.reading.elaborator import Elaborator
from semantics.notation.reading.text import At, Text, Tree, unquoted
from semantics.program import Given, Program
from semantics.source.syntax import Con, Letrec

_NAMED = ("definition", "cs_definition", "gate_definition")
_ONCE = ("main", "structure", "continuation")


class _Reader(Elaborator):
    @functools.cached_property
    def loops(self) -> list[tuple[Letrec | cs.Letrec, Place]]:
        return []

    def located[N: Node](self, at: At, term: N) -> N:
        if isinstance(term, Letrec | cs.Letrec):
            self.loops.append((term, self.text.place(at)))
        return super().located(at, term)


def read_module(text: Text, calculus: Calculus) -> Module:
    text, trees = includes.declarations(text, calculus)
    signature = types.signature(text, calculus, [t for t in trees if t.data == "data"])
    e = _Reader(text, calculus, signature)
    e.later = {tree.children[0] for tree in trees if tree.data in _NAMED}
    named: dict[str, lark.Token] = {}
    once: dict[str, Tree] = {}
    given: dict[str, Given] = {}
    claims: list[Any] = []
    for tree in trees:
        if tree.data in _NAMED:
            name, *rest = tree.children
            _declare(e, named, name, name)
            _DEFINE[tree.data](e, name, *rest)
            e.later.discard(name)
        elif tree.data in _ONCE:
            _declare(e, once, tree.data, tree)
        elif tree.data == "given":
            x = _given(e, *tree.children)
            if given.setdefault(x.name, x) is not x:
                raise text.error(tree, f"{x.name} is given twice")
        elif tree.data != "data":
            claims.append(calculus[DECLARATIONS][tree.data](e, tree))
    main = _program(e, tuple(given.values()), once)
    claims = [claim for claim in claims if claim is not None]
    return Module(
        text.file, signature, e.definitions, e.cs_definitions, tuple(claims), main, e.loops
    )


def _declare(e: Elaborator, seen: dict[str, Any], name: str, at: Any) -> None:
    # A file may take a name of the prelude's for its own, so the prelude can grow.
    if name in seen and e.text.place(seen[name]).file != str(includes.PRELUDE):
        first = (e.text.place(seen[name]), "the first is here")
        raise InputError(f"{name} is declared twice", e.text.place(at), (first,))
    if name in e.signature.constructors and name not in _ONCE:
        raise e.text.error(at, f"{name} is a constructor; choose another name")
    if callable(e.gates.get(name)):
        raise e.text.error(at, f"{name} is a built-in gate with an angle; choose another name")
    seen[name] = at


def _definition(e: Elaborator, name: lark.Token, ty: Tree | None, body: Tree) -> None:
    term, found = e.term(body, e.type(ty) if ty else None)
    e.definitions[str(name)] = Definition(term, found, e.text.place(name))


def _cs_definition(e: Elaborator, name: lark.Token, ty: Tree | None, body: Tree) -> None:
    term, found = e.cs_term(body, e.cs_type(ty) if ty else None)
    e.cs_definitions[str(name)] = Definition(term, found, e.text.place(name))


def _gate_definition(e: Elaborator, name: lark.Token, circuit: Tree) -> None:
    gate = quantum.gate(e.text, e.gates, circuit, label=str(name))
    e.gates[str(name)] = attrs.evolve(gate, name=str(name))


_DEFINE: dict[str, Callable[..., None]] = dict(
    zip(_NAMED, (_definition, _cs_definition, _gate_definition), strict=True)
)


def _given(e: Elaborator, bang: str | None, name: lark.Token, written: Tree, body: Tree) -> Given:
    value, ty = e.term(body, e.type(written))
    if not value.is_value:
        raise e.text.error(body, f"{name} must be given a value, and this has still to be run")
    if bang and not ty.duplicable():
        raise e.text.error(name, f"{name} has quantum type {ty} and cannot be cloned; drop the !")
    return Given(unquoted(name), ty, value, exponential=bool(bang))


def _program(e: Elaborator, given: tuple[Given, ...], once: dict[str, Tree]) -> Program | None:
    structures = e.calculus[STRUCTURES]
    structure = once["structure"].children[0] if "structure" in once else "cost"
    if structure not in structures:
        raise e.text.unknown(once["structure"], "cost structure", structure, structures)
    if "main" not in once:
        if "continuation" in once:
            raise e.text.error(once["continuation"], "a continuation needs a main to continue")
        return None
    written, body = once["main"].children
    expected = e.type(written) if written else None
    # The context does not depend on the term.
    context = Program(Con("0"), cs.K, given).context()
    term, ty = e.term(body, expected, context)
    if not ty.basic():
        shown = Unifier().shown(ty)
        raise e.text.error(body, f"main must have a basic type, and this has type {shown}")
    program = Program(term, ty, given, None, str(structure), e.signature.declared)
    if "continuation" not in once:
        return program
    continuation, _ = e.cs_term(
        once["continuation"].children[0],
        cs.Arrow(e.transformer.type(ty), cs.K),
        program.theta(e.calculus),
        structures[structure].largest_constant,
    )
    return attrs.evolve(program, continuation=continuation)
