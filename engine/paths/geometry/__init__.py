"""The geometry of paths: which cells a state may forget, on each lattice."""
