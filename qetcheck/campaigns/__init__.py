"""Campaigns: many generated cases, checked in parallel, with nothing lost."""

from typing import TYPE_CHECKING

from _qetcheck_packages import on_demand

__all__ = ["Failure", "Result", "fuzz"]

if TYPE_CHECKING:
    from qetcheck.campaigns.library import Failure, Result, fuzz
else:
    __getattr__ = on_demand(__name__, {"library": __all__})
