"""Figure 9, and the kernel that checks derivations in it."""
