"""Choosing states by their worth (docs/method.md)."""
