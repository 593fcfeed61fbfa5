"""An executable semantics and random tester for higher-order quantum programs."""

from _qetcheck_packages import require_own
lazy from qetcheck.library import (
    InputError,
    explain,
    fuzz,
    infer,
    parse,
    run,
    trace,
    transform,
    verify,
)

__version__ = "0.3.0"
__all__ = ["InputError", "explain", "fuzz", "infer", "parse", "run", "trace", "transform", "verify"]

require_own(__name__)
