"""Layout by Graphviz's `dot`, which is a program of its own."""

import shutil
import subprocess
from xml.etree import ElementTree

from markupsafe import Markup

from semantics.core.errors import InputError

_SECONDS = 120
_TAGS = {"svg", "g", "title", "text", "path", "polygon", "polyline", "ellipse"}


def svg(dot: str) -> str:
    """A whole SVG file."""
    program = shutil.which("dot")
    if program is None:
        raise InputError(
            "drawing a graph needs Graphviz, and its `dot` is not on the PATH; install it"
            " (apt install graphviz, or brew install graphviz), or ask for a .dot file"
        )
    try:
        done = subprocess.run(
            [program, "-Tsvg"], input=dot.encode(), capture_output=True, timeout=_SECONDS
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"Graphviz took more than {_SECONDS} s; draw fewer nodes") from None
    except OSError as error:
        raise InputError(f"{program} cannot be run: {error.strerror}") from None
    if done.returncode or b"<svg" not in done.stdout:
        raise InputError(f"Graphviz failed: {done.stderr.decode(errors='replace').strip()[:300]}")
    return done.stdout.decode(errors="replace")


def inline_svg(dot: str) -> Markup:
    """For a page. Only shapes and text are kept, since `dot` may come from a stranger's folder."""
    try:
        root = ElementTree.fromstring(svg(dot))
    except ElementTree.ParseError as error:
        raise InputError(f"Graphviz wrote no valid SVG: {error}") from None
    for element in root.iter():
        element[:] = [child for child in element if child.tag.rpartition("}")[2] in _TAGS]
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {k: v for k, v in element.items() if not k.lower().startswith(("on", "{"))}
    root.attrib |= {"class": "graph", "role": "img"}
    return Markup(ElementTree.tostring(root, encoding="unicode"))
