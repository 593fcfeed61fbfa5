"""Renaming binders so that they hide a chosen variable, wherever that changes no meaning."""

import attrs

from generators.choices import Choose
from semantics.core.binding import substitute
from semantics.source.syntax import Term


def shadowing(choose: Choose, t: Term, name: str) -> Term:
    """`t` up to α. Most scopes that do not use `name`, but lie beside a use of it, now bind it."""
    if not t.slots:
        return t
    children = [shadowing(choose, s, name) if name in t.fv else s for s in t.children()]
    scopes, fields = t.scopes(), {}
    offsets = [offset for slot in t.slots for offset in slot.binders]
    # A binder over several scopes would have to be renamed in all of them.
    if offsets and len(set(offsets)) == len(offsets) and len(scopes) == len(t.slots):
        for at, (slot, (_, s, bound)) in enumerate(zip(t.slots, scopes, strict=True)):
            if not bound or name in s.fv or name in bound or choose.chance(0.2):
                continue
            old = choose.pick(bound)
            children[at] = substitute(children[at], {old: name})
            for field in [t.field_names[offset] for offset in slot.binders]:
                held = getattr(t, field)
                new = [name if x == old else x for x in ([held] if isinstance(held, str) else held)]
                fields[field] = new[0] if isinstance(held, str) else tuple(new)
    return (attrs.evolve(t, **fields) if fields else t).with_children(children)
