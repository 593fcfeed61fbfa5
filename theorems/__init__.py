"""Each result of the paper as a named property."""

from typing import TYPE_CHECKING

from _qetcheck_packages import on_demand

__all__ = ["Setup", "check_property"]

if TYPE_CHECKING:
    from theorems.framework.setup import Setup
    from theorems.framework.suite import check_property
else:
    __getattr__ = on_demand(
        __name__, {"framework.setup": ["Setup"], "framework.suite": ["check_property"]}
    )
