"""Planted bugs, each a replaced rule."""
