"""Campaigns: many generated cases, checked in parallel, with nothing lost."""

lazy from qetcheck.campaigns.library import Failure, Result, fuzz

__all__ = ["Failure", "Result", "fuzz"]
