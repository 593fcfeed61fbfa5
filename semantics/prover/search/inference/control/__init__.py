"""What a program does, as inequalities between unknown bounds."""
