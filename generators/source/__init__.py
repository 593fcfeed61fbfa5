"""Source terms, by reading the typing rules of figure 4 backwards."""
