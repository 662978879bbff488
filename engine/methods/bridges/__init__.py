"""`lower`: a lower bound, from the irreducible bridges of each span in turn."""
