"""The places where the paper cannot be followed as printed, each with an experiment if it can."""

from theorems.errata import appendix, examples, introduction, language, qwalk, transformer
from theorems.errata.entries import Erratum

__all__ = ["ERRATA"]

ERRATA: dict[str, Erratum] = {
    entry.name: entry
    for module in (qwalk, introduction, language, transformer, examples, appendix)
    for entry in vars(module).values()
    if isinstance(entry, Erratum)
}
