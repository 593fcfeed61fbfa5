"""What statements are compiled with: names, expressions, and the flow so far."""
