"""The paper, executable. Knows nothing of testing."""

from typing import TYPE_CHECKING

from _qetcheck_packages import on_demand

__all__ = ["BOOL", "NAT", "OUT", "PAPER", "QLIST", "Program", "Q"]

if TYPE_CHECKING:
    from semantics.core.types import BOOL, NAT, OUT, QLIST, Q
    from semantics.paper import PAPER
    from semantics.program import Program
else:
    __getattr__ = on_demand(
        __name__,
        {
            "core.types": ["BOOL", "NAT", "OUT", "Q", "QLIST"],
            "paper": ["PAPER"],
            "program": ["Program"],
        },
    )
