"""Each result of the paper as a named property."""
