"""How large an input may be. Past a limit it is refused, with the flag that raises the limit."""

import attrs

from semantics.core.errors import InputError, Place


@attrs.frozen
class Limits:
    file_size: int = 4_000_000
    """Bytes of a file; also syntax nodes of a term, and parts of a gate, once names are inlined."""
    nesting: int = 50_000
    """Depth of a term."""
    numeral: int = 100_000
    """A numeral n is n constructors."""
    qubits: int = 22
    """Width of a ket or a gate."""

    def exceeded(self, limit: str, what: str, place: Place | None) -> InputError:
        """The refusal of `what`, which is past the field named `limit`."""
        flag = f"--max-{limit.replace('_', '-')}"
        message = f"{what}, and the limit is {getattr(self, limit):,}; raise it with {flag}"
        return InputError(message, place)


DEFAULT_LIMITS = Limits()
