"""Edits of any syntax tree. They read only its classes' fields and binders.

Nothing here knows what an edit does to a meaning. A type checker or an oracle says whether the
result is a positive or a negative case.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import attrs

from generators import quantum
from generators.choices import Choose
from semantics.core.binding import fresh, substitute
from semantics.core.nodes import Node, Position, Variable, bound_names, subterms
from semantics.quantum.gates import Gate
from semantics.quantum.states import State

_TRIES = 20


class Site(NamedTuple):
    """A subterm in its place."""

    term: Any
    path: tuple[tuple[Node, Position], ...] = ()
    bound: tuple[str, ...] = ()
    """The names bound around it, innermost last."""

    def plug(self, new: Node) -> Any:
        """The whole tree with `new` in this place. Its variables are captured as they fall."""
        for parent, position in reversed(self.path):
            new = parent.put(position, new)
        return new


def sites(t: Node) -> list[Site]:
    """Every subterm, outermost first."""
    found = [Site(t)]
    for s, path, bound in found:
        found += [Site(u, (*path, (s, at)), bound + names) for at, u, names in s.scopes()]
    return found


def any_site(choose: Choose, places: Sequence[Site]) -> Site:
    """Each operand of each form is as likely as any other, however rare the form is here."""
    kinds: dict[object, list[Site]] = defaultdict(list)
    for site in places:
        kinds[tuple([(type(parent), at) for parent, at in site.path[-1:]])].append(site)
    return choose.pick(choose.pick(list(kinds.values())))


def unshared[N: Node](t: N) -> N:
    """`t` with no node in two places."""
    return t.with_children([unshared(child) for child in t.children()])


def sort(t: Node) -> type:
    """The syntax that `t` belongs to, such as source terms or formulae."""
    ancestors = type(t).__mro__
    return ancestors[ancestors.index(Node) - 1]


def edited[N: Node](choose: Choose, t: N, donors: Sequence[Node] = ()) -> N:
    """`t` after one edit. What is new in it is a part of `t` or of the `donors`."""
    places = sites(t)
    parts = [site.term for site in places] + [s for donor in donors for s in subterms(donor)]
    for _ in range(_TRIES):
        edit, site = choose.pick(_EDITS), any_site(choose, places)
        alike = [s for s in parts if sort(s) is sort(site.term)]
        if (new := edit(choose, site, alike)) is not None and new != site.term:
            return site.plug(new)  # type: ignore[no-any-return]
    return t


def _replace(choose: Choose, site: Site, alike: list[Node]) -> Node | None:
    return choose.pick(alike)


def _drop(choose: Choose, site: Site, alike: list[Node]) -> Node | None:
    """A node gives way to one of its operands."""
    operands = [s for s in site.term.children() if sort(s) is sort(site.term)]
    return choose.pick(operands) if operands else None


def _insert(choose: Choose, site: Site, alike: list[Node]) -> Node | None:
    """The subterm becomes an operand of another."""
    outer = choose.pick(alike)
    places = [at for at, s, _ in outer.scopes() if sort(s) is sort(site.term)]
    return outer.put(choose.pick(places), site.term) if places else None


def _swap(choose: Choose, site: Site, alike: list[Node]) -> Node | None:
    """Two operands change places, or one is copied over the other."""
    scopes = site.term.scopes()
    pairs = [(a, b) for a in scopes for b in scopes if a is not b]
    pairs = [(a, b) for a, b in pairs if sort(a[1]) is sort(b[1])]
    if not pairs:
        return None
    (here, s, _), (there, u, _) = choose.pick(pairs)
    copied: Node = site.term.put(there, s)
    return copied if choose.chance(0.5) else copied.put(here, u)


def _reuse(choose: Choose, site: Site, alike: list[Node]) -> Node | None:
    """A variable takes the place: one that occurs anywhere, or one that is bound here."""
    variables = [s for s in alike if isinstance(s, Variable)]
    if not variables:
        return None
    return type(variables[0])(choose.pick([*site.bound, *[x.name for x in variables]]))


def _rebind(choose: Choose, site: Site, alike: list[Node]) -> Node | None:
    """A binder takes another name, and its variable's occurrences do not."""
    t = site.term
    binders = [t.field_names[offset] for offset in binder_offsets(t)]
    names = [*site.bound, *sorted({x for s in (*alike, *t.children()) for x in s.fv})]
    if not binders or not names:
        return None
    field, name = choose.pick(binders), choose.pick(names)
    held = getattr(t, field)
    if isinstance(held, str):
        return attrs.evolve(t, **{field: name})  # type: ignore[no-any-return]
    if not held or name in held:
        return None
    old = choose.pick(held)
    return attrs.evolve(t, **{field: tuple([name if x == old else x for x in held])})  # type: ignore[no-any-return]


def _recast(choose: Choose, site: Site, alike: list[Node]) -> Node | None:
    """Another form with the same fields, as ∨ for ∧."""
    form = type(site.term)
    shape = form.field_names, form.slots
    others = [type(s) for s in alike if type(s) is not form and (s.field_names, s.slots) == shape]
    return choose.pick(others)(*form.read(site.term)) if others else None


def _refill(choose: Choose, site: Site, alike: list[Node]) -> Node | None:
    """A number, a state or a gate is nudged; any other field takes a value from elsewhere."""
    t = site.term
    if not (fields := data_fields(t)):
        return None
    field = choose.pick(fields)
    new = nudged(choose, getattr(t, field))
    if new is None:
        peers = [s for s in alike if type(s) is type(t) and len(s.children()) == len(t.children())]
        new = getattr(choose.pick(peers), field)
    return attrs.evolve(t, **{field: new})  # type: ignore[no-any-return]


_EDITS = (_replace, _drop, _insert, _swap, _reuse, _rebind, _recast, _refill)


def nudged(choose: Choose, held: Any) -> Any:
    """A value close to this number, state or gate; None for anything else."""
    if isinstance(held, bool):
        return not held
    if isinstance(held, int):
        return held - 1 if held else 1
    if isinstance(held, float):
        return choose.pick((held + 1, held / 2, held * 2, held * 0.999, held * 1.001, 0.0, 1.0))
    if isinstance(held, State):
        return quantum.nudged_state(choose, held)
    if isinstance(held, Gate):
        return quantum.nudged_gate(choose, held)
    return None


def binder_offsets(form: Node | type[Node]) -> list[int]:
    """The fields that hold bound names."""
    return list(dict.fromkeys([offset for slot in form.slots for offset in slot.binders]))


def data_fields(form: Node | type[Node]) -> tuple[str, ...]:
    """The fields that are neither subterms nor binders."""
    syntax = {*binder_offsets(form), *[slot.offset for slot in form.slots]}
    return tuple([name for offset, name in enumerate(form.field_names) if offset not in syntax])


def shadowed[N: Node](choose: Choose, t: N, names: Sequence[str]) -> N:
    """`t` up to α, with each binder named after one of `names` wherever that captures nothing."""

    def rename(old: str, field: str, taken: set[str]) -> str:
        free = [x for x in names if x not in taken]
        return choose.pick(free) if free else fresh(old, taken)

    return renamed(t, rename, {})


def renamed[N: Node](t: N, rename: Callable[[str, str, set[str]], str], sigma: dict[str, str]) -> N:
    """`t` with its free variables renamed by σ, and its binders by `rename`.

    That is given a binder's name and field, and the names that it would capture or clash with.
    """
    if isinstance(t, Variable):
        return substitute(t, sigma)
    old = type(t).read(t)
    new, offsets = list(old), binder_offsets(t)
    for done, offset in enumerate(offsets):
        taken: set[str] = set()
        for slot in [slot for slot in t.slots if offset in slot.binders]:
            free = {x for s in _held(old, slot.offset, slot.many) for x in s.fv}
            taken |= {sigma.get(x, x) for x in free.difference(bound_names(old, slot.binders))}
            taken |= set(bound_names(new, tuple([b for b in offsets[:done] if b in slot.binders])))
        names: list[str] = []
        for x in bound_names(old, (offset,)):
            names.append(rename(x, t.field_names[offset], taken.union(names)))
        new[offset] = names[0] if isinstance(old[offset], str) else tuple(names)
    for offset, _, many, binders in t.slots:
        inner = sigma | dict(zip(bound_names(old, binders), bound_names(new, binders), strict=True))
        children = [renamed(s, rename, inner) for s in _held(old, offset, many)]
        new[offset] = tuple(children) if many else children[0]
    return type(t)(*new)


def _held(fields: Sequence[Any], offset: int, many: bool) -> Sequence[Node]:
    return fields[offset] if many else [fields[offset]]
