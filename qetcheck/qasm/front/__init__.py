"""From OpenQASM statements to a flow of gates, measurements and jumps."""
