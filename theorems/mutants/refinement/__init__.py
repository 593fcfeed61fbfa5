"""Bugs in the rules of figure 9. The checker and the kernel share the rules, so both are fooled."""
