"""Second readings of what both sides of Theorem 4.2 share. They use none of the rules."""
