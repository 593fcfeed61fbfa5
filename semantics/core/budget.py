"""How much work one evaluation may do, and room on the stack to do it."""

import functools
import gc
import sys
import threading
from collections.abc import Callable
lazy import resource

import attrs


@attrs.frozen
class Budget:
    """Past any of these, a limit is enclosed rather than solved for."""

    configurations: int = 100_000
    """Unknowns of one linear system."""
    patience: int = 10_000
    """Unknowns after which exploring goes on only while much of the mass is unexplored."""
    steps: int = 3_000_000
    """Reduction steps, or function applications in a denotation."""
    qubits: int = 22
    """Width of one state."""
    dense: int = 3000
    """Unknowns that all lead to each other."""
    enclose: bool = True
    """Whether to work out a bound once one of these is spent. If not, the bound is ⊥."""


DEFAULT_BUDGET = Budget()

_FRAMES = 1_000_000
_STACK_BYTES = 512 * 2**20
_WINDOWS_STACK_BYTES = 255 * 2**20
"""Python refuses a larger one there."""


class _DeepThread(threading.Thread):
    pass


def collect_seldom() -> None:
    """For a process of ours. Evaluation makes few cycles, and what is loaded now stays."""
    gc.freeze()
    gc.set_threshold(2_000, 500, 100)  # the young while they are still in the cache


def _stack_bytes() -> int:
    """Untouched stack costs nothing, except under a cap on address space."""
    if sys.platform == "win32":
        return _WINDOWS_STACK_BYTES
    cap = resource.getrlimit(resource.RLIMIT_AS)[0]
    return _STACK_BYTES if cap < 0 else min(_STACK_BYTES, max(1, cap >> 24) << 20)


def deep[**P, T](function: Callable[P, T]) -> Callable[P, T]:
    """Run `function` on a stack deep enough for any input within the limits.

    Rules recurse on terms as the paper's do. Entry points that take users' programs carry this
    decorator, so that the rules need not care. Recurse through plain calls and list
    comprehensions: newer Pythons cap recursion that passes through C, whatever the limit.
    """

    @functools.wraps(function)
    def on_deep_stack(*args: P.args, **kwargs: P.kwargs) -> T:
        if isinstance(threading.current_thread(), _DeepThread):
            return function(*args, **kwargs)
        results: list[T] = []
        errors: list[BaseException] = []

        def work() -> None:
            try:
                results.append(function(*args, **kwargs))
            except BaseException as error:
                errors.append(error)

        frames, stack = sys.getrecursionlimit(), threading.stack_size(_stack_bytes())
        sys.setrecursionlimit(max(frames, _FRAMES))
        thread = _DeepThread(target=work, daemon=True)
        try:
            thread.start()
        finally:
            threading.stack_size(stack)
        thread.join()
        if not any(isinstance(other, _DeepThread) for other in threading.enumerate()):
            sys.setrecursionlimit(frames)
        if errors:
            raise errors.pop()
        return results[0]

    return on_deep_stack
