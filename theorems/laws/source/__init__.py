"""Section 3: what the paper takes for granted of the abstract quantum language."""
