"""What a plugin must supply, checked when it is loaded and not in the middle of a campaign."""

import inspect
from collections.abc import Iterator
from types import ModuleType
from typing import Any

lazy from lark.exceptions import GrammarError

from generators.choices import Choose
from generators.cs.terms import CS_PRODUCTIONS
from generators.options import Options
from generators.programs import closed_program
from generators.source.productions import PRODUCTIONS, TYPE_PRODUCTIONS, Production
from semantics.core.calculus import Calculus, Family, Rule
from semantics.core.errors import InputError, Place
from semantics.core.nodes import Node, subterms
from semantics.core.types import DATA, DataType, Type
from semantics.cs import syntax as cs
from semantics.cs.interpreter import DENOTATION
from semantics.cs.typing import CS_TYPING
from semantics.limits.cost_structures import STRUCTURES, CostStructure
from semantics.notation.modules import parse
from semantics.notation.notation import GRAMMAR, NOTATION
from semantics.notation.printing import show_program, show_term
from semantics.notation.reading.text import suggestion
from semantics.program import Program
from semantics.quantum.gates import GATES, Gate
from semantics.source import syntax as source
from semantics.source.checker import TYPING
from semantics.source.machine import CONTEXTS, REDUCTION
from semantics.transformer import TRANSFORMER, TYPES, VALUES
from theorems.framework.mutation import MUTANTS
from theorems.framework.plugins.loading import failure
from theorems.framework.plugins.results import checked
from theorems.framework.properties import CHANGES, PROPERTIES

# Each family's name in `qetcheck.extend`, what its rule is called, and that rule's parameters.
_PIECES: dict[Family[Any], tuple[str, str, tuple[str, ...]]] = {
    TYPING: ("TYPING", "typing rule", ("tc", "ctx", "t", "ty")),
    CONTEXTS: ("CONTEXTS", "evaluation positions", ("t",)),
    REDUCTION: ("REDUCTION", "reduction rule", ("r", "t")),
    TRANSFORMER: ("TRANSFORMER", "transformer clause", ("qet", "t", "k")),
    VALUES: ("VALUES", "value translation", ("qet", "v")),
    TYPES: ("TYPES", "type translation", ("qet", "ty")),
    TYPE_PRODUCTIONS: ("TYPE_PRODUCTIONS", "type generator", ("g", "depth")),
    CS_TYPING: ("CS_TYPING", "CS typing rule", ("tc", "theta", "t", "ty")),
    DENOTATION: ("DENOTATION", "denotation", ("d", "t", "rho")),
}
_ENTRIES: dict[Family[Any], type] = {STRUCTURES: CostStructure, DATA: DataType, GATES: Gate}
_LEAST_SAMPLES, _MOST_SAMPLES = 15, 120


def check(module: ModuleType, rules: tuple[Rule[Any], ...], before: Calculus, place: Place) -> None:
    """Raise an `InputError` that names all that is missing or malformed in `module`."""
    after, forms = before.extended(*rules), _new_forms(module, rules, before)
    faults = [fault for rule in rules for fault in _malformed(rule)]
    faults += [fault for form in forms for fault in _missing(form, after)]
    faults += _unknown_changes(rules, after)
    if not rules and not faults:
        faults = ["it declares no rule; a rule is a name at the top level of the file"]
        faults += ["a campaign's workers see only a plugin that is in a file"] * (
            not hasattr(module, "__file__")
        )
    if not faults:
        try:
            faults = list(_unusable(rules, forms, before.extended(*map(checked, rules))))
        except InputError:
            raise
        except Exception as error:
            raise failure("this plugin fails when tried out", error, place.file) from None
    if faults:
        raise InputError("\n  ".join(["this plugin is not whole:", *faults]), place)


def _new_forms(module: ModuleType, rules: tuple[Rule[Any], ...], before: Calculus) -> list[type]:
    """The classes of terms and types that it defines or gives a rule, but for abstract ones."""
    classes = [c for c in vars(module).values() if getattr(c, "__module__", "") == module.__name__]
    classes += [_form(rule) for rule in rules]
    known = {_form(rule) for rule in before.rules}
    return [
        c
        for c in dict.fromkeys([c for c in classes if isinstance(c, type)])
        if issubclass(c, Node | Type) and c not in known and not _is_base(c)
    ]


def _is_base(cls: type) -> bool:
    # attrs leaves the class that it replaced among the subclasses, under the same name.
    subclasses: list[type] = cls.__subclasses__()
    return any(sub.__name__ != cls.__name__ for sub in subclasses)


def _form(rule: Rule[Any]) -> Any:
    return rule.key[0] if isinstance(rule.key, tuple) and rule.key else rule.key


def _malformed(rule: Rule[Any]) -> Iterator[str]:
    body = rule.body
    if rule.family is MUTANTS:
        yield from _malformed(body.rule)
    elif rule.family in _PIECES:
        family, _, parameters = _PIECES[rule.family]
        if isinstance(_form(rule), type):
            yield from _arity(rule, body, parameters)
        elif rule.family is not TRANSFORMER or rule.key not in ("sequence", "eta"):
            yield f"{family}.rule({rule.key!r}) must be given a class"
    elif rule.family in _ENTRIES:
        kind = _ENTRIES[rule.family]
        if not isinstance(rule.key, str) or not rule.key.replace("-", "_").isidentifier():
            yield f"{rule.name} must be named by one word"
        if rule.family is GATES and callable(body):
            yield from _arity(rule, body, ("angle",))
        elif not isinstance(body, kind):
            found = f"the class {body.__name__}" if isinstance(body, type) else type(body).__name__
            yield f"{rule.name} must be an instance of {kind.__name__}, not {found}"
    elif isinstance(body, Production):
        yield from _arity(rule, body.build, ("g", "scope", "ty", "size"))
    elif rule.family is CS_PRODUCTIONS:
        yield from _arity(rule, body, ("g", "theta", "size"))
    elif rule.family is PROPERTIES:
        yield from _arity(rule, body.holds, ("calculus", "case"))


def _unknown_changes(rules: tuple[Rule[Any], ...], calculus: Calculus) -> list[str]:
    known = [name for p in calculus[PROPERTIES].values() for name in (p.name, *p.aliases)]
    return [
        f"it changes {rule.key}, which is no property{suggestion(str(rule.key), known)}"
        for rule in rules
        if rule.family is CHANGES and rule.key not in known
    ]


def _arity(rule: Rule[Any], function: Any, parameters: tuple[str, ...]) -> Iterator[str]:
    try:
        inspect.signature(function).bind(*parameters)
    except TypeError:
        yield f"{rule.name} must be a function of ({', '.join(parameters)})"


def _missing(form: type, calculus: Calculus) -> Iterator[str]:
    name = form.__name__
    if issubclass(form, Node) and "field_names" not in vars(form):
        yield f"{name} needs the decorator @node"
    if form not in calculus[NOTATION]:
        yield f'{name} has no concrete syntax: add SYNTAX = notation({name}, "...")'
    for family in _needed(form):
        if not any(rule.family is family and _form(rule) is form for rule in calculus.rules):
            variable, piece, _ = _PIECES[family]
            yield f"{name} has no {piece}: add @{variable}.rule({name})"


def _needed(form: type) -> list[Family[Any]]:
    if issubclass(form, Type):
        return [TYPES]
    if issubclass(form, cs.Term):
        return [CS_TYPING, DENOTATION]
    if issubclass(form, source.Value):
        return [TYPING, VALUES]
    if issubclass(form, source.Constructed):
        return [TYPING, CONTEXTS, VALUES, TRANSFORMER]
    return [TYPING, CONTEXTS, REDUCTION, TRANSFORMER]


def _unusable(rules: tuple[Rule[Any], ...], forms: list[type], calculus: Calculus) -> Iterator[str]:
    """Only generators and notation are tried here: the rules proper run where a hang is caught."""
    if any(rule.family in (NOTATION, GRAMMAR) for rule in rules):
        try:
            parse("", calculus)
        except GrammarError as error:
            clash = " ".join(str(error).split("\n\n")[0].split())[:300]
            yield f"its notation clashes with other syntax: {clash}"
            return
    unseen = {form for form in forms if issubclass(form, source.Term)}
    focus = tuple(str(rule.key) for rule in rules if rule.family is PRODUCTIONS)
    for seed in range(_MOST_SAMPLES):
        if not unseen and (not focus or seed >= _LEAST_SAMPLES):
            return
        options = Options(size=4 + seed % 30, focus=focus)
        program = closed_program(Choose.seeded(seed), calculus, options)
        if met := unseen.intersection(map(type, subterms(program.term))):
            unseen -= met
            if not _reads_back(program, calculus):
                names = " and ".join(sorted(form.__name__ for form in met))
                shown = show_term(program.term, calculus, program.data)[:200]
                yield f"the notation of {names} is ambiguous: {shown} does not read back"


def _reads_back(program: Program, calculus: Calculus) -> bool:
    # Typing is left out: a wrong rule or generator is for the properties to find and shrink.
    untyped = calculus.extended(*[TYPING.rule(form)(lambda *_: {}) for form in calculus[TYPING]])
    try:
        return parse(show_program(program, calculus), untyped).program().term == program.term
    except InputError:
        return False
