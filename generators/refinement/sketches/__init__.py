"""For each rule of figure 9, tiny terms that end in it, with a context but no claim.

A sketch's type gives its skeleton and its domains, and mostly says nothing of its result.
"""
