"""Syntax trees. A class declares its fields and binders; traversal follows from them."""

from __future__ import annotations

import operator
import typing
from collections.abc import Callable, Iterator, Sequence, Set
from typing import Any, ClassVar, NamedTuple, Self, TypeVar, dataclass_transform

import attrs

N = TypeVar("N", bound="Node")

Position = str | tuple[str, int]
"""A field that holds a subterm, or a field of several subterms with an index into it."""

NO_NAMES: frozenset[str] = frozenset()

MANY_NAMES = 64
_NAMES_PER_NODE = 8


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

    @property
    def fv(self) -> frozenset[str]:
        """fv(t), the free variables."""
        if self._fv is None:
            self._fv = frozenset(_free_variables(self))
        return self._fv

    def children(self) -> list[Any]:
        found: list[Any] = []
        for _, name, many, _ in self.slots:
            found += getattr(self, name) if many else [getattr(self, name)]
        return found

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
        cls = type(self)
        fields = list(cls.read(self))
        if isinstance(position, str):
            fields[cls.field_names.index(position)] = child
        else:
            offset, i = cls.field_names.index(position[0]), position[1]
            fields[offset] = (*fields[offset][:i], child, *fields[offset][i + 1 :])
        return cls(*fields)

    def __repr__(self) -> str:
        fields = zip(self.field_names, type(self).read(self), strict=True)
        return f"{type(self).__name__}({', '.join([f'{name}={x!r}' for name, x in fields])})"

    def __hash__(self) -> int:
        return _digest(self) if self._hash is None else self._hash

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
def node(cls: type[N]) -> type[N]:
    """Declare a syntax class. Fields annotated as nodes, or tuples of nodes, are its subterms."""
    cls = attrs.define(
        cls, eq=False, repr=False, weakref_slot=False, on_setattr=attrs.setters.NO_OP
    )
    fields = [field for field in attrs.fields(cls) if field.init]
    names = cls.field_names = tuple(field.name for field in fields)
    hints = typing.get_type_hints(cls, localns={cls.__name__: cls})
    slots = []
    for offset, field in enumerate(fields):
        many = typing.get_origin(hints[field.name]) is tuple
        held = typing.get_args(hints[field.name])[0] if many else hints[field.name]
        binders = field.metadata.get("under", ())
        if unknown := [binder for binder in binders if binder not in names]:
            raise TypeError(f"{cls.__name__}.{field.name} is under {unknown[0]!r}: no such field")
        if isinstance(held, type) and issubclass(held, Node):
            slots.append(Slot(offset, field.name, many, tuple(map(names.index, binders))))
    cls.slots = tuple(slots)
    cls.read = _reader(names)
    return cls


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


def bound_names(fields: Sequence[Any], binders: tuple[int, ...]) -> tuple[str, ...]:
    names: tuple[str, ...] = ()
    for offset in binders:
        held = fields[offset]
        names += (held,) if isinstance(held, str) else held
    return names


class _Many(set[str]):
    """A large set of free variables on its way up a tree. Each node changes it in place."""

    age = 0
    """The nodes that it has passed since one kept a copy."""


def _free_variables(t: Node) -> frozenset[str] | _Many:
    free: Any = NO_NAMES
    if isinstance(t, Variable):
        free = frozenset((t.name,))
    for _, name, many, binders in t.slots:
        for child in getattr(t, name) if many else (getattr(t, name),):
            names = child._fv
            if names is None:
                names = _free_variables(child)
            if not names:
                continue
            bound = bound_names(type(t).read(t), binders) if binders else ()
            if len(names) > MANY_NAMES or type(free) is _Many:
                free = _joined(free, names, bound)
            else:
                names = names.difference(bound) if bound else names
                free = free | names if free else names
    if type(free) is _Many:
        return _passed_up(t, free)
    t._fv = free
    return t._fv


def _joined(free: Set[str], names: Set[str], bound: tuple[str, ...]) -> _Many:
    """free ∪ (names − bound), in the larger of the two."""
    a, b = [s if type(s) is _Many else _Many(s) for s in (free, names)]
    b.difference_update(bound)
    a, b = (a, b) if len(a) > len(b) else (b, a)
    a |= b
    a.age += b.age
    return a


def _passed_up(t: Node, free: _Many) -> frozenset[str] | _Many:
    """Only some nodes keep a large set, so that all the sets together take linear memory."""
    if len(free) <= MANY_NAMES:
        t._fv = frozenset(free)
        return t._fv
    t._crowded, free.age = True, free.age + 1
    if free.age * _NAMES_PER_NODE >= len(free):
        t._fv, free.age = frozenset(free), 0
    return free


def has_more_free(t: Node, n: int) -> bool:
    """Whether |fv(t)| > n, for n up to `MANY_NAMES`, without finding a large set again."""
    return t._crowded or len(t.fv) > n


def _digest(t: Node) -> int:
    cls = type(t)
    fields = list(cls.read(t))
    for offset, _, many, _ in t.slots:
        held = fields[offset]
        if many:
            fields[offset] = tuple([child._hash or _digest(child) for child in held])
        else:
            fields[offset] = held._hash or _digest(held)
    t._hash = hash((cls, *fields))
    return t._hash


def subterms(t: Node) -> Iterator[Any]:
    """Every node of `t`, parents first."""
    pending = [t]
    while pending:
        t = pending.pop()
        yield t
        pending += reversed(t.children())


def rebuilt(t: N, children: list[Any]) -> N:
    """`t.with_children`, which is `t` itself if none is new."""
    unchanged = all([new is old for new, old in zip(children, t.children(), strict=True)])  # noqa: C419
    return t if unchanged else t.with_children(children)


def bottom_up(t: N, rewrite: Callable[[N], N]) -> N:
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
        for _, name, many, _ in t.slots:
            if many:
                found += getattr(t, name)
            else:
                found.append(getattr(t, name))
    return len(found)
