"""The harder mutants of section 5, as a plugin. They are built in too."""

from theorems.mutants import subtle

RULES = subtle.RULES
