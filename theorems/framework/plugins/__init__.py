"""Plugins: Python files or modules whose rules extend the calculus."""

from theorems.framework.plugins.loading import Plugin, extended, resolved

__all__ = ["Plugin", "extended", "resolved"]
