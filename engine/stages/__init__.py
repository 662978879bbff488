"""Choosing states by their worth, in stages of growth and pruning, for the methods that do."""
