"""Finding derivations and bounds. Free to be wrong: the kernel checks what it finds."""
