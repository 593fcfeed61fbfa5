"""Deciding whether two meanings agree."""

from _qetcheck_packages import require_own
lazy from oracles.meanings import soundness
lazy from oracles.verdicts import Status, Verdict

__all__ = ["Status", "Verdict", "soundness"]

require_own(__name__)
