"""Making a term first-order. Nothing here is trusted: `trusted.equivalence` checks the result."""
