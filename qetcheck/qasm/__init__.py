"""OpenQASM 2 and 3, compiled to the core calculus."""

from qetcheck.qasm.compiled import Compiled, compile_qasm

__all__ = ["Compiled", "compile_qasm"]
