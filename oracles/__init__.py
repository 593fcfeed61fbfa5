"""Deciding whether two meanings agree."""

from typing import TYPE_CHECKING

from _qetcheck_packages import on_demand

__all__ = ["Status", "Verdict", "soundness"]

if TYPE_CHECKING:
    from oracles.meanings import soundness
    from oracles.verdicts import Status, Verdict
else:
    __getattr__ = on_demand(
        __name__, {"meanings": ["soundness"], "verdicts": ["Status", "Verdict"]}
    )
