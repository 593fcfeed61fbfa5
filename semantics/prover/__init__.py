"""Proving claims: `search` finds derivations, and `trusted` checks them."""
