"""From text to statements, as the specification and as other tools write them."""
