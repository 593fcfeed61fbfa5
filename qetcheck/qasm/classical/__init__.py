"""Classical values, whose bits may be known only at run time."""
