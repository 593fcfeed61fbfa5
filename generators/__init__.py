"""Random well-typed things, and their shrinking. The names here are Hypothesis strategies."""

from typing import TYPE_CHECKING

from _qetcheck_packages import on_demand

__all__ = ["closed_programs", "continuations_for", "open_programs", "states", "types", "unitaries"]

if TYPE_CHECKING:
    from generators.strategies import (
        closed_programs,
        continuations_for,
        open_programs,
        states,
        types,
        unitaries,
    )
else:
    __getattr__ = on_demand(__name__, {"strategies": __all__})
