"""Plugins: Python files or modules whose rules extend the calculus."""

from theorems.framework.plugins.extension import PLUGINS, Extension, PluginWarning, WrongResult
from theorems.framework.plugins.identity import digest, located
from theorems.framework.plugins.loading import Plugin, resolved

__all__ = [
    "PLUGINS",
    "Extension",
    "Plugin",
    "PluginWarning",
    "WrongResult",
    "digest",
    "located",
    "resolved",
]
