"""Users' files as text, however an editor saved them."""

import codecs
import os
import re

from semantics.core.errors import InputError, Place
from semantics.notation.limits import DEFAULT_LIMITS, Limits

# The mark of UTF-32 begins with that of UTF-16, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")
_LOOKALIKES = str.maketrans(
    dict.fromkeys("\xa0\u1680\u202f\u205f\u3000", " ")
    | dict.fromkeys(map(chr, range(0x2000, 0x200B)), " ")
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2212", "-")
    | dict.fromkeys("\r\u2028\u2029", "\n")
    | dict.fromkeys("\xad\u200b\u200c\u200d\u2060\ufeff", None)
)


def read_text(path: str | os.PathLike[str], limits: Limits = DEFAULT_LIMITS) -> str:
    """The `plain` text of a file, or of stdin for "-". Raises `InputError` if it has none."""
    place = Place(os.fspath(path))
    piped = path == "-"
    if not piped and os.path.isdir(path):
        raise InputError("this is a folder, not a file", place)
    data = bytearray()
    try:
        with open(0 if piped else path, "rb", closefd=not piped) as file:
            while len(data) <= limits.file_size and (block := file.read(2**20)):
                data += block
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise InputError(f"cannot read this file: {cause.lower()}", place) from None
    if len(data) > limits.file_size:
        raise limits.exceeded("file_size", "this file has too many bytes", place)
    text = plain(_decoded(bytes(data), place))
    if control := _CONTROL.search(text):
        if len(_CONTROL.findall(text)) > len(text) / 25:
            raise InputError("this is a binary file, not text", place)
        *above, before = text[: control.start()].split("\n")
        place = Place(place.file, len(above) + 1, len(before) + 1)
        what = "a terminal's colour code" if control[0] == "\x1b" else "a control character"
        raise InputError(f"this is {what} (U+{ord(control[0]):04X}), not text", place)
    if not text.strip():
        raise InputError("this file is empty", place)
    return text


def plain(text: str) -> str:
    """`text` with ordinary line ends, spaces and minus signs, and nothing invisible."""
    return text.replace("\r\n", "\n").translate(_LOOKALIKES).removesuffix("\x1a")


def _decoded(data: bytes, place: Place) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), _unmarked(data))
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding == "utf-8":
            return data.decode("cp1252", errors="replace")
        name = encoding.removesuffix("-sig").upper()
        message = f"this file begins as {name} text, but is damaged at byte {error.start}"
        raise InputError(message, place) from None


def _unmarked(data: bytes) -> str:
    """Programs are mostly ASCII, so UTF-16 shows as a zero in every other byte."""
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if max(even, odd) > len(data) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"
