"""Checks what a plugin's rules return, each time. The paper's own rules are left as they are."""

import functools
import numbers
import reprlib
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple, SupportsFloat

import attrs

from generators.cs.terms import CS_PRODUCTIONS
from generators.source.productions import PRODUCTIONS, TYPE_PRODUCTIONS
from oracles.verdicts import Verdict
from semantics.core.calculus import Calculus, Family, Rule
from semantics.core.errors import IllTyped
from semantics.core.nodes import Node
from semantics.core.types import Signature, Type
from semantics.core.unification import Unknown
from semantics.cs import syntax as cs
from semantics.cs.domains import Closure
from semantics.cs.interpreter import DENOTATION, Interpreter
from semantics.cs.typing import type_of
from semantics.limits.cost_structures import STRUCTURES, CostStructure
from semantics.limits.data import Data
from semantics.limits.multidistributions import Step
from semantics.quantum.gates import GATES, Gate
from semantics.quantum.states import State
from semantics.source import syntax as source
from semantics.source.checker import TYPING
from semantics.source.machine import CONTEXTS, REDUCTION, Configuration
from semantics.transformer import TRANSFORMER, TYPES, VALUES
from theorems.framework.plugins.extension import WrongResult, place_of
from theorems.framework.properties import PROPERTIES


class _Kind(NamedTuple):
    expected: str
    fits: Callable[..., bool]
    """Takes the result, and then the rule's own arguments."""
    field: str | None = None
    """The field of the rule's body that holds its function, if the body is not the function."""


def _instance(kind: Any) -> Callable[..., bool]:
    return lambda result, *_: isinstance(result, kind)


def _are_steps(result: Any, *_: Any) -> bool:
    return _is_step(result) or (
        isinstance(result, list | tuple) and bool(result) and all(map(_is_step, result))
    )


def _is_step(step: Any) -> bool:
    match step:
        case [numbers.Real(), [*outcomes]]:
            return all(map(_is_outcome, outcomes))
    return False


def _is_outcome(outcome: Any) -> bool:
    match outcome:
        case [numbers.Real(), source.Term() | Configuration()]:
            return True
    return False


def _are_positions(result: Any, t: Node) -> bool:
    positions = [position for position, _, _ in t.scopes()]
    return isinstance(result, list | tuple) and all(at in positions for at in result)


def _is_meaning(result: Any, d: Interpreter, t: cs.Term, _: Any) -> bool:
    if isinstance(result, Closure | State | Data):
        return not _is_of_the_carrier(d.calculus, t)
    return result is not None and not isinstance(result, Node)


@functools.lru_cache(maxsize=1024)
def _is_of_the_carrier(calculus: Calculus, t: cs.Term) -> bool:
    """Whether its type is K, whatever those of its variables are."""
    try:
        return type_of(calculus, Signature(calculus), t, None, {x: Unknown() for x in t.fv}) == cs.K
    except IllTyped:
        return False


_CS_TERM = _Kind("a CS term, such as cs.App(k, x)", _instance(cs.Term))
_KINDS: dict[Family[Any], _Kind] = {
    TYPING: _Kind("the variables used, as tc.check gives them, or {}", _instance(Mapping)),
    CONTEXTS: _Kind("a tuple of the names of its operands, such as ('arg',)", _are_positions),
    REDUCTION: _Kind(
        "Step(cost, [(probability, source term), ...]), or a list of them", _are_steps
    ),
    TRANSFORMER: _CS_TERM,
    VALUES: _CS_TERM,
    CS_PRODUCTIONS: _CS_TERM,
    TYPES: _Kind("a CS type", _instance(Type)),
    TYPE_PRODUCTIONS: _Kind("a type", _instance(Type)),
    DENOTATION: _Kind("a meaning of its type, as d.denote or d.add gives", _is_meaning),
    GATES: _Kind("a Gate", _instance(Gate)),
    PRODUCTIONS: _Kind("a source term, or None", _instance(source.Term | None), "build"),
    PROPERTIES: _Kind("agree(...), disagree(...) or undecided(...)", _instance(Verdict), "holds"),
}


def checked(rule: Rule[Any]) -> Rule[Any]:
    """The same rule, which raises `WrongResult` rather than return the wrong kind of thing."""
    if rule.family is STRUCTURES:
        _try_out(rule.name, rule.body)
    kind = _KINDS.get(rule.family)
    function = kind and (getattr(rule.body, kind.field) if kind.field else rule.body)
    if not kind or not callable(function):
        return rule

    @functools.wraps(function)
    def checking(*args: Any, **kwargs: Any) -> Any:
        result = _listed(function(*args, **kwargs))
        if not kind.fits(result, *args):
            message = f"{rule.name} returned {_shown(result)}; expected {kind.expected}"
            raise WrongResult(message, place_of(function))
        return result

    body = attrs.evolve(rule.body, **{kind.field: checking}) if kind.field else checking
    return attrs.evolve(rule, body=body)


def _try_out(name: str, kost: CostStructure[Any]) -> None:
    """Each operation of a cost structure, once. Its elements are known by their coordinates."""
    calls: dict[str, tuple[Any, ...]] = {
        "coordinates": (kost.bottom,),
        "constant": (0.0,),
        "add": (1.0, kost.bottom),
        "bary": (0.5, kost.bottom, 0.5, kost.bottom),
        "observe": (State.named("0"),),
    }
    for operation, args in calls.items():
        method = getattr(kost, operation)
        try:
            result = method(*args)
        except Exception:  # a finding, which a case will meet again and report
            return
        if operation == "coordinates":
            fits, expected = _are_coordinates(result), "a dict of numbers"
        else:
            fits, expected = _is_element(kost, result), f"an element like {_shown(kost.bottom)}"
        if not fits:
            message = f"{operation} of {name} returned {_shown(result)}; expected {expected}"
            raise WrongResult(message, place_of(method))


def _are_coordinates(result: Any) -> bool:
    return isinstance(result, Mapping) and all(
        isinstance(x, SupportsFloat) for x in result.values()
    )


def _is_element(kost: CostStructure[Any], a: Any) -> bool:
    try:
        return _are_coordinates(kost.coordinates(a))
    except TypeError, LookupError, AttributeError, ValueError:
        return False


def _listed(result: Any) -> Any:
    """Looking at a generator would use it up."""
    if isinstance(result, Iterator):
        result = list(result)
    if isinstance(result, tuple) and len(result) == 2 and isinstance(result[1], Iterator):
        return Step(result[0], list(result[1]))
    return result


def _shown(result: Any) -> str:
    """Its shape, with each term by its kind alone."""
    if isinstance(result, Node):
        return f"<{'CS' if isinstance(result, cs.Term) else 'source'} term {type(result).__name__}>"
    if isinstance(result, list | tuple):
        parts = ", ".join([*map(_shown, result[:3]), *["..."] * (len(result) > 3)])
        return (
            f"[{parts}]"
            if isinstance(result, list)
            else f"{'Step' * (type(result) is Step)}({parts})"
        )
    plain = isinstance(result, numbers.Number | str | None)
    return reprlib.repr(result) if plain else f"<{type(result).__name__}>"
