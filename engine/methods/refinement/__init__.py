"""`refine`: paths as a method for the ladder of stages (docs/method.md)."""
