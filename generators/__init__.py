"""Random well-typed things, and their shrinking."""
