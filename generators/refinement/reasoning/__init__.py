"""Building a term together with its bound, step by step, with the slips that each step invites."""
