"""Cases for the laws and lemmas: elements, reduction systems, circuits and near misses."""
