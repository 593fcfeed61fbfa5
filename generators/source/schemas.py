"""What a typing rule asks of its operands, learnt by running it on a node with holes."""

import contextlib
import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from generators import quantum
from generators.edit import binder_offsets
from generators.source.patterns import Pattern, pattern
from semantics.core.calculus import Calculus
from semantics.core.nodes import field_types, node
from semantics.core.types import NAT, Q, Signature, Type
from semantics.core.unification import Unknown
from semantics.quantum.gates import Gate
from semantics.quantum.states import State
from semantics.source.checker import Assumption, Checker, Context, Uses
from semantics.source.syntax import EXPONENTIAL, Term, Value

Alphabet = Mapping[type, Sequence[Any]]
"""The values to try in a field, by its annotation."""

ALPHABET: Alphabet = {
    State: [quantum.numbered_state(qubits, 0) for qubits in (1, 2)],
    Gate: [quantum.numbered_gate(qubits, 0) for qubits in (1, 2)],
    float: (0.3, 2.5),
    int: (0, 1, 2),
    str: ("a", "b"),
    Type: (Q, NAT),
}

_LENGTHS = range(4)
"""Of a field that holds several subterms or names."""


@node
class Hole(Value):
    """An operand still to be chosen."""


class Bound(NamedTuple):
    name: str
    type: Pattern
    mode: Pattern


class Premise(NamedTuple):
    type: Pattern
    variables: tuple[Bound, ...]
    empty_when: tuple[Pattern, ...]
    """Its Δ is empty if any of these modes is exponential."""
    disjoint: frozenset[int]
    """The premises with which it splits Δ. With the others it shares it."""


class Schema(NamedTuple):
    """A typing rule for one `shell`: a node whose operands are holes, with a premise for each."""

    shell: Term
    conclusion: Pattern
    premises: tuple[Premise, ...]
    annotations: Mapping[str, Pattern]
    """The shell's fields that are types."""


def schemas(
    calculus: Calculus, signature: Signature, form: type[Term], alphabet: Alphabet
) -> list[Schema]:
    """One for each way to fill the form's fields that its rule accepts.

    A rule that looks into its operands accepts none. Its schemas then allow anything, and leave
    the choice to the type checker.
    """
    for names in (alphabet[str], list(signature.constructors)):
        found = [schema(calculus, signature, t) for t in shells(form, {**alphabet, str: names})]
        if any(found):
            return list(filter(None, found))
    return [_Probe(calculus, signature).schema(t, Unknown()) for t in shells(form, alphabet)]


def schema(calculus: Calculus, signature: Signature, shell: Term) -> Schema | None:
    """None if the rule refuses this shell, or cannot run on holes."""
    probe, conclusion = _Probe(calculus, signature), Unknown()
    try:
        probe.check({}, shell, conclusion)
    except Exception:
        return None
    return probe.schema(shell, conclusion)


def shells(form: type[Term], alphabet: Alphabet) -> Iterator[Term]:
    """The form with a hole for each subterm, distinct binders, and data from the alphabet."""
    slots, binders = [slot.offset for slot in form.slots], binder_offsets(form)
    options: list[Sequence[Any]] = []
    for offset, (field, (held, many)) in enumerate(field_types(form).items()):
        if offset in slots or offset in binders:
            items = [Hole() if offset in slots else f"{field} {i}" for i in _LENGTHS]
            options.append([tuple(items[:n]) for n in _LENGTHS] if many else items[:1])
        else:
            values = alphabet.get(Type if issubclass(held, Type) else held, ())
            rows = [row for n in _LENGTHS[:3] for row in itertools.product(values, repeat=n)]
            options.append(rows if many else values)
    for fields in itertools.product(*options):
        with contextlib.suppress(ValueError):  # a validator of the plugin's
            yield form(*fields)


class _Probe(Checker):
    """A type checker that takes notes. Each hole uses one variable, which stands for its Δ."""

    def __init__(self, calculus: Calculus, signature: Signature) -> None:
        super().__init__(calculus, signature)
        self._asked: dict[int, tuple[Context, Type]] = {}
        self._empty_when: dict[int, list[Type]] = defaultdict(list)
        self._disjoint: set[tuple[int, int]] = set()

    def check(self, ctx: Context, t: Term, ty: Type) -> Uses:
        if not isinstance(t, Hole):
            return super().check(ctx, t, ty)
        self._asked[id(t)] = dict(ctx), ty
        return {Assumption("Δ", Unknown(), Unknown()): t}

    def split(self, *premises: Uses) -> Uses:
        for one, other in itertools.permutations(premises, 2):
            self._disjoint.update(itertools.product(map(id, one.values()), map(id, other.values())))
        return super().split(*premises)

    def exponential(self, uses: Uses, why: str, when: Type = EXPONENTIAL) -> None:
        for hole in uses.values():
            self._empty_when[id(hole)].append(when)

    def schema(self, shell: Term, conclusion: Type) -> Schema:
        unknowns: dict[Type, int] = {}
        holes = list(map(id, shell.children()))

        def known(ty: Type) -> Pattern:
            return pattern(self.resolve(ty), unknowns)

        def premise(hole: int, names: Sequence[str]) -> Premise:
            ctx, ty = self._asked.get(hole, ({}, Unknown()))
            bound = [ctx.get(x) or Assumption(x, Unknown(), Unknown()) for x in names]
            return Premise(
                known(ty),
                tuple([Bound(x.name, known(x.type), known(x.mode)) for x in bound]),
                tuple(map(known, self._empty_when[hole])),
                frozenset([i for i, other in enumerate(holes) if (hole, other) in self._disjoint]),
            )

        premises = tuple([premise(id(hole), names) for _, hole, names in shell.scopes()])
        fields = zip(shell.field_names, type(shell).read(shell), strict=True)
        annotations = {field: known(held) for field, held in fields if isinstance(held, Type)}
        return Schema(shell, known(conclusion), premises, annotations)


def filled(shell: Term, names: Mapping[str, str], operands: Sequence[Term]) -> Term:
    """The shell with these names for its binders, and these operands."""
    fields = list(type(shell).read(shell))
    for offset in binder_offsets(shell):
        held = fields[offset]
        fields[offset] = names[held] if isinstance(held, str) else tuple([names[x] for x in held])
    return type(shell)(*fields).with_children(operands)
