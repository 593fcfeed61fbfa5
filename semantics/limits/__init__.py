"""Section 2 and appendix A: cost structures, reduction systems and their limits."""
