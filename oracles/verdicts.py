"""What checking one case can find. Undecided is counted and shown, and is never a pass."""

import enum
import traceback

import attrs

NOT_ACCEPTED = "not accepted"
"""Why a case is undecided if it fails a property's premise, as negative cases are made to."""


class Status(enum.StrEnum):
    AGREE = "agree"
    DISAGREE = "disagree"
    UNDECIDED = "undecided"


@attrs.frozen
class Verdict:
    status: Status
    method: str
    """How it was decided, such as `solved` or `approximants`; or why it was not."""
    kind: str = ""
    """The way in which it failed. Shrinking keeps this the same."""
    sides: tuple[tuple[str, str], ...] = ()
    """For a failure: what each side is called, and its value."""
    nontrivial: bool = False
    """The program executed a tick and a measurement with two possible outcomes."""
    tags: frozenset[str] = frozenset()
    """What else happened, for reports to count."""
    suspects: tuple[str, ...] = ()
    """For a failure that knows them: the names of the rules at fault."""

    @property
    def failed(self) -> bool:
        return self.status is Status.DISAGREE

    @property
    def decided(self) -> bool:
        return self.status is not Status.UNDECIDED


def agree(method: str, *tags: str, nontrivial: bool = False) -> Verdict:
    return Verdict(Status.AGREE, method, nontrivial=nontrivial, tags=frozenset(tags))


def disagree(method: str, kind: str, *sides: tuple[str, object]) -> Verdict:
    return Verdict(Status.DISAGREE, method, kind, tuple((name, str(v)) for name, v in sides))


def crashed(error: Exception) -> Verdict:
    name, where = type(error).__name__, traceback.extract_tb(error.__traceback__)[-1].name
    return disagree("exception", f"{name} in {where}", (name, error))


def undecided(why: str) -> Verdict:
    return Verdict(Status.UNDECIDED, why)
