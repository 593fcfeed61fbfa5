"""Formulae, refinement types and judgments: the cases of the properties of section 5."""
