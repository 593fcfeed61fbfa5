"""The traversals that take most of the time, written out for each syntax class as attrs does.

A loop over the fields would do the same at two or three times the cost. For λx.t, `map_children` is

    def map_children(t, f, sigma):
        return cls(t.x, f(t.body, without(sigma, (t.x, ))))
"""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from semantics.core import free_names

_ADD_FREE = """\
names = child._fv
if names is None:
    names = child._free()
if names:
    if len(names) > MANY_NAMES or type(free) is Many:
        free = joined(free, names, {bound})
    else:
        names = {unbound}
        free = free | names if free else names
"""
_KEEP_FREE = """\
if type(free) is Many:
    return passed_up(t, free)
t._fv = free
return free
"""


class Field(NamedTuple):
    name: str
    subterm: bool
    many: bool
    """Whether it holds a tuple."""
    under: tuple[str, ...]
    """The fields whose names are bound in it."""


def without[T](sigma: Mapping[str, T], names: tuple[str, ...]) -> Mapping[str, T]:
    for name in names:
        if name in sigma:
            return {x: v for x, v in sigma.items() if x not in names}
    return sigma


class Traversals:
    """Each method writes the `Node` attribute of its name, for one class."""

    def __init__(self, cls: type, fields: Sequence[Field]) -> None:
        self._cls, self._fields = cls, fields
        self._subterms = [field for field in fields if field.subterm]

    def children(self) -> Any:
        listed = ", ".join([_spread(field) for field in self._subterms])
        return self._function("children", "t", f"return [{listed}]")

    def putters(self) -> dict[str, Any]:
        def putter(at: Field) -> Any:
            arguments = ["new" if field is at else f"t.{field.name}" for field in self._fields]
            return self._function("put", "t, new", f"return cls({', '.join(arguments)})")

        return {field.name: putter(field) for field in self._subterms}

    def map_children(self) -> Any:
        def image(field: Field) -> str:
            inner = f"without(sigma, {self._bound(field)})" if field.under else "sigma"
            return _each(field, f"f({{0}}, {inner})")

        arguments = ", ".join([image(field) for field in self._fields])
        return self._function("map_children", "t, f, sigma", f"return cls({arguments})")

    def digest(self) -> Any:
        parts = ", ".join([_each(field, "{0}._hash or {0}._digest()") for field in self._fields])
        return self._function("digest", "t", f"t._hash = hash((cls, {parts}))\nreturn t._hash")

    def free(self) -> Any:
        body = "free = NO_NAMES\n"
        for field in self._subterms:
            bound = self._bound(field)
            unbound = f"names.difference({bound})" if field.under else "names"
            add = _ADD_FREE.format(bound=bound, unbound=unbound)
            if field.many:
                body += f"for child in t.{field.name}:\n{textwrap.indent(add, '    ')}"
            else:
                body += f"child = t.{field.name}\n{add}"
        return self._function("free", "t", body + _KEEP_FREE)

    def _bound(self, field: Field) -> str:
        binders = [other for other in self._fields if other.name in field.under]
        return f"({''.join([f'{_spread(binder)}, ' for binder in binders])})"

    def _function(self, name: str, parameters: str, body: str) -> Any:
        scope = {**vars(free_names), "NO_NAMES": frozenset(), "cls": self._cls, "without": without}
        text = f"def {name}({parameters}):\n{textwrap.indent(body, '    ')}"
        exec(compile(text, f"<{name} of {self._cls.__name__}>", "exec"), scope)
        return scope[name]


def _spread(field: Field) -> str:
    return f"{'*' * field.many}t.{field.name}"


def _each(field: Field, template: str) -> str:
    """The field, with `template` applied to each subterm in it."""
    if not field.subterm:
        return f"t.{field.name}"
    if field.many:
        return f"tuple([{template.format('child')} for child in t.{field.name}])"
    return template.format(f"t.{field.name}")
