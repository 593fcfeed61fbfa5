"""What a property is, and what happens when one fails."""
