"""The places where the paper cannot be followed as printed, each with an experiment if it can."""

from theorems.errata import appendix, introduction, language, transformer
from theorems.errata.entries import Erratum

__all__ = ["ERRATA"]

ERRATA: dict[str, Erratum] = {
    entry.name: entry
    for module in (introduction, language, transformer, appendix)
    for entry in vars(module).values()
    if isinstance(entry, Erratum)
}
