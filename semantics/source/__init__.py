"""Section 3: the abstract quantum language."""
