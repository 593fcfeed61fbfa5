"""A record of what each rule was given and what it gave."""

from collections.abc import Callable
from typing import Any, NamedTuple

import attrs

from semantics.core.calculus import Calculus, Family, Rule
from semantics.core.errors import OutOfBudget
from theorems.explaining.lemma import Raised

_MOST = 5_000


class Call(NamedTuple):
    rule: Rule[Any]
    args: tuple[Any, ...]
    """After `first`, which is the transformer, the interpreter or the like."""
    result: Any
    depth: int
    first: Any


def calls(calculus: Calculus, run: Callable[[Calculus], object], *of: Family[Any]) -> list[Call]:
    """The first calls that `run` makes, each after those inside it."""
    made: list[Call] = []
    depth = 0

    def watched(rule: Rule[Any]) -> Rule[Any]:
        def body(*args: Any, **kwargs: Any) -> Any:
            nonlocal depth
            if len(made) >= _MOST:
                raise OutOfBudget("too many calls to watch")
            depth += 1
            try:
                result = rule.body(*args, **kwargs)
                made.append(Call(rule, args[1:], result, depth, args[0]))
            except OutOfBudget, MemoryError:
                raise
            except Exception as error:
                made.append(Call(rule, args[1:], Raised(error), depth, args[0]))
                raise
            finally:
                depth -= 1
            return result

        return attrs.evolve(rule, body=body)

    watching = calculus.extended(*[watched(rule) for rule in calculus.rules if rule.family in of])
    try:
        run(watching)
    except MemoryError:
        raise
    except Exception:  # it is in the record
        pass
    return made
