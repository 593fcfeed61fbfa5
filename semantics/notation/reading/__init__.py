"""From text to checked terms: the grammar, and the elaboration of its trees."""
