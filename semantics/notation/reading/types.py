"""Written types of both languages, and `data` declarations."""

from collections import defaultdict
from collections.abc import Sequence

from semantics.core.calculus import Calculus
from semantics.core.types import Basic, Constructor, DataType, Signature, Type
from semantics.cs import syntax as cs
from semantics.notation.reading.scope import Scope
from semantics.notation.reading.text import Text, Tree
from semantics.quantum.gates import GATES
from semantics.source.syntax import AFFINE, EXPONENTIAL, Arrow
from semantics.transformer import Transformer

_SORTS = {"K": cs.K, "R": cs.R}


def source_type(e: Scope, tree: Tree) -> Type:
    match tree.data:
        case "type_name":
            (name,) = tree.children
            if name not in e.signature.types:
                raise e.text.unknown(name, "type", name, e.signature.types)
            return e.signature.types[name].type
        case "type_translation":
            raise e.text.error(tree, "T• is a type of the cost-structure language")
        case "affine_arrow" | "exponential_arrow":
            domain, codomain = [source_type(e, part) for part in tree.children]
            if tree.data == "affine_arrow":
                return Arrow(domain, AFFINE, codomain)
            if not domain.duplicable():
                message = f"{domain} is a quantum type and cannot be cloned, so it needs -o, not =>"
                raise e.text.error(tree, message)
            return Arrow(domain, EXPONENTIAL, codomain)
    declared: Type = e.filled(tree, e.type)
    return declared


def cs_type(e: Scope, tree: Tree) -> Type:
    match tree.data:
        case "type_name":
            (name,) = tree.children
            return _SORTS[name] if name in _SORTS else source_type(e, tree)
        case "type_translation":
            return Transformer(e.calculus).type(source_type(e, tree.children[0]))
        case "affine_arrow":
            raise e.text.error(tree, "the cost-structure language has only the arrow =>")
        case "exponential_arrow":
            return cs.Arrow(*[cs_type(e, part) for part in tree.children])
    declared: Type = e.filled(tree, e.cs_type)
    return declared


def signature(text: Text, calculus: Calculus, declarations: Sequence[Tree]) -> Signature:
    """All of a file's data types at once, since they may mention each other."""
    built_in = Signature(calculus)
    variants: dict[str, list[Tree]] = {}
    constructors = set(built_in.constructors)
    for declaration in declarations:
        name, *own = declaration.children
        if name in variants or name in built_in.types:
            raise text.error(name, f"there is already a type {name}")
        variants[str(name)] = own
        for variant in own:
            c = variant.children[0]
            if c in constructors:
                raise text.error(c, f"there is already a constructor {c}")
            if variant.children[1:] and callable(calculus[GATES].get(c)):
                raise text.error(c, f"{c} is a built-in gate with an angle; choose another name")
            constructors.add(c)
    types = {name: data.type for name, data in built_in.types.items()}
    quantum = _quantum(variants, [name for name, b in types.items() if b.quantum])
    types |= {name: Basic(name, name in quantum) for name in variants}
    declared = [
        DataType(types[name], tuple([_constructor(text, types, v, types[name]) for v in own]))
        for name, own in variants.items()
    ]
    return Signature(calculus, declared)


def _quantum(variants: dict[str, list[Tree]], found: list[str]) -> set[str]:
    """The types that hold, however indirectly, one of those `found`."""
    holders = defaultdict(list)
    for name, own in variants.items():
        for field in [field for variant in own for field in variant.children[1:]]:
            holders[field].append(name)
    for name in found:
        found += holders.pop(name, [])
    return set(found)


def _constructor(text: Text, types: dict[str, Basic], variant: Tree, result: Basic) -> Constructor:
    c, *names = variant.children
    fields: list[Basic] = []
    for name in names:
        if name not in types:
            raise text.unknown(name, "type", name, types)
        if fields and fields[-1].quantum and not types[name].quantum:
            message = f"classical fields come first: put {name} before {fields[-1]}"
            raise text.error(name, message)
        fields.append(types[name])
    return Constructor(str(c), tuple(fields), result)
