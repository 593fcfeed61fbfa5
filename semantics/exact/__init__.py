"""Exact numbers and matrices, in which claims are judged. Running a program does not use them."""
