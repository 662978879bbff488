"""The mathematics, and the Python API."""
