"""A campaign's results: for a terminal, for a browser, and for other programs."""
