"""Syntax trees. A class declares its fields and binders; traversal follows from them."""

import operator
import typing
from annotationlib import Format, ForwardRef
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from typing import Any, ClassVar, NamedTuple, Self, dataclass_transform

import attrs

from semantics.core.traversals import Field, Traversals

Position = str | tuple[str, int]
"""A field that holds a subterm, or a field of several subterms with an index into it."""

NO_NAMES: frozenset[str] = frozenset()


class Slot(NamedTuple):
    """A field that holds subterms."""

    offset: int
    name: str
    many: bool
    binders: tuple[int, ...]
    """Offsets of the fields whose names are bound in it, innermost last."""


def under(*binders: str) -> Any:
    """Declare a subterm to lie in the scope of the names in these fields."""
    return attrs.field(metadata={"under": binders})


@attrs.define(eq=False, repr=False, weakref_slot=False, on_setattr=attrs.setters.NO_OP)
class Node:
    """Never changed once built. (Not `frozen`, which would double the cost of building one.)"""

    _fv: frozenset[str] | None = attrs.field(default=None, init=False, repr=False)
    _hash: int | None = attrs.field(default=None, init=False, repr=False)
    _crowded: bool = attrs.field(default=False, init=False, repr=False)

    field_names: ClassVar[tuple[str, ...]]
    slots: ClassVar[tuple[Slot, ...]]
    read: ClassVar[Callable[[Any], tuple[Any, ...]]]
    """`t.read(t)` gives the constructor's arguments."""
    putters: ClassVar[Mapping[str, Callable[[Any, Any], Any]]]
    """By field of subterms, the function that gives a node with something else there."""
    children: ClassVar[Callable[[Any], list[Any]]]
    map_children: ClassVar[Callable[[Any, Callable[[Any, Any], Any], Mapping[str, Any]], Any]]
    """`t.map_children(f, σ)` has f(s, σ less the names that t binds in s) for each child s."""
    _free: ClassVar[Callable[[Any], Set[str]]]
    _digest: ClassVar[Callable[[Any], int]]

    @property
    def fv(self) -> frozenset[str]:
        """fv(t), the free variables."""
        if self._fv is None:
            self._fv = frozenset(self._free())
        return self._fv

    def scopes(self) -> list[tuple[Position, Any, tuple[str, ...]]]:
        """Each child with its position and the names that this node binds in it."""
        fields = type(self).read(self)
        found: list[tuple[Position, Any, tuple[str, ...]]] = []
        for offset, name, many, binders in self.slots:
            bound = bound_names(fields, binders)
            if many:
                found += [((name, i), child, bound) for i, child in enumerate(fields[offset])]
            else:
                found.append((name, fields[offset], bound))
        return found

    def with_children(self, children: Sequence[Node]) -> Self:
        fields, taken = list(type(self).read(self)), 0
        for offset, _, many, _ in self.slots:
            count = len(fields[offset]) if many else 1
            fields[offset] = tuple(children[taken : taken + count]) if many else children[taken]
            taken += count
        return type(self)(*fields)

    def put(self, position: Position, child: Node) -> Self:
        """This node with `child` at `position`."""
        if isinstance(position, str):
            return self.putters[position](self, child)  # type: ignore[no-any-return]
        name, i = position
        held = getattr(self, name)
        return self.putters[name](self, (*held[:i], child, *held[i + 1 :]))  # type: ignore[no-any-return]

    def __repr__(self) -> str:
        fields = zip(self.field_names, type(self).read(self), strict=True)
        return f"{type(self).__name__}({', '.join([f'{name}={x!r}' for name, x in fields])})"

    def __hash__(self) -> int:
        return self._digest() if self._hash is None else self._hash

    def __eq__(self, other: object) -> bool:
        """The same tree with the same names; see `alpha_equal` for equality up to renaming."""
        pending: list[tuple[Any, Any]] = [(self, other)]
        compared = []
        while pending:
            a, b = pending.pop()
            if a is b:
                continue
            if type(a) is not type(b):
                return False
            if isinstance(a, Node):
                if a._hash is None or a._hash is not b._hash:
                    pending += zip(type(a).read(a), type(b).read(b), strict=True)
                    compared.append((a, b))
            elif isinstance(a, tuple) and len(a) == len(b):
                pending += zip(a, b, strict=True)
            elif a != b:
                return False
        # Nodes found equal share one hash object from now on, and are never walked again. A walk
        # that reaches the same large numeral by many paths would otherwise be quadratic.
        for a, b in compared:
            b._hash = a._hash or b._hash
        return True

    def __reduce__(self) -> tuple[Any, ...]:
        # The cached hash of a name is good for one process only.
        return type(self), type(self).read(self)


@dataclass_transform(field_specifiers=(under, attrs.field), eq_default=False)
def node[N: "Node"](cls: type[N]) -> type[N]:
    """Declare a syntax class. Fields annotated as nodes, or tuples of nodes, are its subterms."""
    cls = attrs.define(
        cls, eq=False, repr=False, weakref_slot=False, on_setattr=attrs.setters.NO_OP
    )
    fields = [field for field in attrs.fields(cls) if field.init]
    names = cls.field_names = tuple(field.name for field in fields)
    hints = field_types(cls)
    slots, shapes = [], []
    for offset, field in enumerate(fields):
        held, many = hints[field.name]
        binders = field.metadata.get("under", ())
        if unknown := [binder for binder in binders if binder not in names]:
            raise TypeError(f"{cls.__name__}.{field.name} is under {unknown[0]!r}: no such field")
        subterm = isinstance(held, type) and issubclass(held, Node)
        shapes.append(Field(field.name, subterm, many, binders))
        if subterm:
            slots.append(Slot(offset, field.name, many, tuple(map(names.index, binders))))
    cls.slots = tuple(slots)
    cls.read, write = _reader(names), Traversals(cls, shapes)
    cls.children, cls.map_children = write.children(), write.map_children()
    cls.putters = write.putters()
    cls._digest, cls._free = write.digest(), getattr(cls, "_only_itself", None) or write.free()
    return cls


def field_types(cls: type) -> dict[str, tuple[Any, bool]]:
    """What each field holds, and whether it holds a tuple of them. A class may name itself."""
    hints = typing.get_type_hints(cls, localns={cls.__name__: cls}, format=Format.FORWARDREF)
    found = {}
    for name in [field.name for field in attrs.fields(cls) if field.init]:
        many = typing.get_origin(hints[name]) is tuple
        held = typing.get_args(hints[name])[0] if many else hints[name]
        found[name] = typing.evaluate_forward_ref(held) if type(held) is ForwardRef else held, many
    return found


def _reader(names: tuple[str, ...]) -> Callable[[Any], tuple[Any, ...]]:
    if len(names) > 1:
        return operator.attrgetter(*names)
    if names:
        only = operator.attrgetter(*names)
        return lambda t: (only(t),)
    return lambda t: ()


@node
class Variable(Node):
    """What each language's class of variables derives from."""

    name: str

    def _only_itself(self) -> Set[str]:
        self._fv = frozenset((self.name,))
        return self._fv


def bound_names(fields: Sequence[Any], binders: tuple[int, ...]) -> tuple[str, ...]:
    names: tuple[str, ...] = ()
    for offset in binders:
        held = fields[offset]
        names += (held,) if isinstance(held, str) else held
    return names


def has_more_free(t: Node, n: int) -> bool:
    """Whether |fv(t)| > n, for n up to `MANY_NAMES`, without finding a large set again."""
    return t._crowded or len(t.fv) > n


def subterms(t: Node) -> Iterator[Any]:
    """Every node of `t`, parents first."""
    pending = [t]
    while pending:
        t = pending.pop()
        yield t
        pending += reversed(t.children())


def rebuilt[N: "Node"](t: N, children: list[Any]) -> N:
    """`t.with_children`, which is `t` itself if none is new."""
    unchanged = all([new is old for new, old in zip(children, t.children(), strict=True)])  # noqa: C419
    return t if unchanged else t.with_children(children)


def bottom_up[N: "Node"](t: N, rewrite: Callable[[N], N]) -> N:
    """`t` with every node rewritten, children first. Shared subterms are rewritten once."""
    done: dict[int, N] = {}

    def visit(t: N) -> N:
        if id(t) not in done:
            done[id(t)] = rewrite(rebuilt(t, [visit(child) for child in t.children()]))
        return done[id(t)]

    return visit(t)


def size(t: Node) -> int:
    """The number of syntax nodes; a ket or a gate is one."""
    found = [t]
    for t in found:
        found += t.children()
    return len(found)
