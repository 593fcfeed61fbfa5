"""What a soundness result says of a case that the rules refuse."""

from collections.abc import Callable

from oracles.verdicts import NOT_ACCEPTED, Verdict, agree, undecided
from semantics.core.errors import OutOfBudget

REFUSED = "refused"


def refused(conclusion: Callable[[], Verdict]) -> Verdict:
    """The refusal counts only if an oracle confirms that the conclusion is false."""
    try:
        false = conclusion().failed
    except OutOfBudget:
        false = False
    return agree(REFUSED) if false else undecided(NOT_ACCEPTED)
