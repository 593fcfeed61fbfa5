"""Cases for the laws and lemmas: elements of cost structures, and reduction systems."""
