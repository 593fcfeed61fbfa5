"""Solving for bounds: in floating point first, and then exactly."""
