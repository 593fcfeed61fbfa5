"""Judges for what Theorem 4.2 cannot see. None consults the rules that it judges."""
