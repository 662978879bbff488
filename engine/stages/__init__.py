"""Choosing states by their worth, in stages of growth and pruning, for any method."""
