"""Section 5: refinement types."""
