"""Geometry and rules of the square lattice."""
