"""The concrete syntax of claims, refinement types and formulae."""
