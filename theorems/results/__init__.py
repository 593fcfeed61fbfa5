"""One short file for each result of the paper about programs."""
