"""The standard gates and the gate modifiers."""
