"""The paper, executable. Knows nothing of testing."""

lazy from semantics.core.types import BOOL, NAT, OUT, QLIST, Q
lazy from semantics.paper import PAPER
lazy from semantics.program import Program

__all__ = ["BOOL", "NAT", "OUT", "PAPER", "QLIST", "Program", "Q"]
