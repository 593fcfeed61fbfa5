"""Concrete syntax: reading and printing both languages."""
