"""Bytes on disk and in memory. Nothing here knows geometry, and nothing here is public."""
