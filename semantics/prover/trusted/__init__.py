"""The kernel, and all that must be right for *proved* to be true."""
