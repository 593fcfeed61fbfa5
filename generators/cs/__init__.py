"""Random terms of the cost-structure language, and the programs that carry them."""
