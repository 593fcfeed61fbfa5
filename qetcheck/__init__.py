"""An executable semantics and random tester for higher-order quantum programs."""

__version__ = "0.1.0"
