"""Random well-typed things, and their shrinking. The names here are Hypothesis strategies."""

from _qetcheck_packages import require_own
lazy from generators.strategies import (
    closed_programs,
    continuations_for,
    open_programs,
    states,
    types,
    unitaries,
)

__all__ = ["closed_programs", "continuations_for", "open_programs", "states", "types", "unitaries"]

require_own(__name__)
