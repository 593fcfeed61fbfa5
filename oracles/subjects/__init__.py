"""Subjects: other implementations of the source language, compared with the reference."""
