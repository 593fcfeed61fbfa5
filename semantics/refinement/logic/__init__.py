"""Formulae and refinement types: their syntax, their simple types and their meaning."""
