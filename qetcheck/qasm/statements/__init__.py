"""Each kind of statement, compiled to a flow of gates, measurements and jumps."""
