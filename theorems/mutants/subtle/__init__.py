"""Mutants of section 5 that show only where several rare things meet."""
