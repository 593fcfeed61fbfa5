"""Sections 4.1 to 4.3: the cost-structure language."""
