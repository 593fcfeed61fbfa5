"""From a flow to a term of the core calculus, and its text."""
