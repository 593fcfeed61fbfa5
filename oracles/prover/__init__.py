"""An independent model of figure 10, by which the prover is judged."""
