"""A `.qet` file, parsed and checked."""

from semantics.core.budget import deep
from semantics.core.calculus import Calculus
from semantics.core.errors import InputError, Place
from semantics.notation.declared import DECLARATIONS, Definition, Module
from semantics.notation.files import plain
from semantics.notation.limits import DEFAULT_LIMITS, Limits
lazy from semantics.notation.reading.declarations import read_module
lazy from semantics.notation.reading.text import Text

__all__ = ["DECLARATIONS", "Definition", "Module", "parse"]


@deep
def parse(
    text: str, calculus: Calculus, file: str = "<string>", limits: Limits = DEFAULT_LIMITS
) -> Module:
    """Read and type-check the text of a `.qet` file. Raises `InputError`."""
    try:
        return read_module(Text(plain(text), file, limits), calculus)
    except RecursionError:
        raise InputError("this file is nested too deeply for Python's stack", Place(file)) from None
    except MemoryError:
        raise InputError("there is not enough memory to read this file", Place(file)) from None
