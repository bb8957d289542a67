"""The `djsp` command."""

from .app import console, main

__all__ = ["console", "main"]
