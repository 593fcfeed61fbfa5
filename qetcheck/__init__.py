"""An executable semantics and random tester for higher-order quantum programs."""

from typing import TYPE_CHECKING

from _qetcheck_packages import on_demand

__version__ = "0.3.0"
__all__ = ["InputError", "explain", "fuzz", "infer", "parse", "run", "trace", "transform", "verify"]

if TYPE_CHECKING:
    from qetcheck.library import (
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
else:
    __getattr__ = on_demand(__name__, {"library": __all__})
