"""Deciding Θ ⊨ φ. These procedures prove or give up; none of them samples."""
