"""Each result of the paper as a named property."""

from _qetcheck_packages import require_own
lazy from theorems.framework.setup import Setup
lazy from theorems.framework.suite import check_property

__all__ = ["Setup", "check_property"]

require_own(__name__)
