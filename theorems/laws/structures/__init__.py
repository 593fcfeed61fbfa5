"""Section 2.1: the laws that every cost structure obeys."""
