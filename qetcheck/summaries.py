"""How a result shows itself at the Python prompt and in a notebook."""

import html
from collections.abc import Sequence

_ROWS = 12
_CHARACTERS = 200

Rows = Sequence[tuple[str, str]]


class Summarised:
    """A result with a short repr and an HTML form. An attrs subclass needs `repr=False`."""

    __slots__ = ()

    def summary(self) -> tuple[str, Rows]:
        """A headline, and rows of a label and a value. Long ones are cut when they are shown."""
        raise NotImplementedError

    def __repr__(self) -> str:
        headline, rows = self._cut()
        width = max([len(label) for label, _ in rows], default=0)
        return "\n".join([headline, *[f"  {label:<{width}}  {value}" for label, value in rows]])

    def _repr_html_(self) -> str:
        headline, rows = self._cut()
        cell = '<td style="text-align: left">'
        body = "".join(
            f"<tr>{cell}{html.escape(label)}</td>{cell}<code>{html.escape(value)}</code></td></tr>"
            for label, value in rows
        )
        return f"<div><b>{html.escape(headline)}</b><table>{body}</table></div>"

    def _cut(self) -> tuple[str, Rows]:
        headline, rows = self.summary()
        more = [("…", f"and {len(rows) - _ROWS:,} more")] if len(rows) > _ROWS else []
        return _line(headline), [(label, _line(value)) for label, value in [*rows[:_ROWS], *more]]


def _line(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _CHARACTERS else text[:_CHARACTERS] + "…"
