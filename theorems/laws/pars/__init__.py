"""Section 2.2 and appendix A: reduction systems, nondeterministic ones included."""
