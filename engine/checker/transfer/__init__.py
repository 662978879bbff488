"""The transfer matrix of a strip: sums over paths, built up a cell at a time."""
