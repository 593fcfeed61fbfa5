"""The former place of `generators.cs.terms`."""

from generators.cs.terms import CS_PRODUCTIONS, CSGenerator, add, barycentre, call, case, recursion

__all__ = ["CS_PRODUCTIONS", "CSGenerator", "add", "barycentre", "call", "case", "recursion"]
