"""Pages, and saving a picture in the form that a file's name asks for."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path

import jinja2

from qetcheck.pictures import lexer
from semantics.core.errors import InputError, Place

Forms = Mapping[str, Callable[[], str]]
"""How to make each, by its suffix."""


def printable(text: str) -> str:
    return "".join([c if c.isprintable() or c == "\n" else "\ufffd" for c in text])


def page(template: str, **values: object) -> str:
    """One file, with nothing to fetch."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["qet"] = lambda text: lexer.highlighted(printable(text))
    return environment.get_template(template).render(highlighting=lexer.STYLE, **values)


def save(forms: Forms, file: str | os.PathLike[str]) -> None:
    path, place = Path(file), Place(os.fspath(file))
    if path.suffix.lower() not in forms:
        raise InputError(f"its name must end in one of {', '.join(forms)}", place)
    text = forms[path.suffix.lower()]()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8", errors="backslashreplace")
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", place) from None
