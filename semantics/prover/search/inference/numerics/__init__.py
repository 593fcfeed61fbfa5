"""Linear algebra that knows nothing of programs: floats propose, and exact numbers confirm."""
