"""State vectors and gates, shared by both sides of Theorem 4.2."""
