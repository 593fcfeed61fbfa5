"""Finding bounds and invariants. Nothing here is trusted: the refinement kernel checks them."""
