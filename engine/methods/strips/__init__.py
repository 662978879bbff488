"""`strips`: an automaton on the arcs between seams (docs/strips.md)."""
