"""`refine`: an automaton on paths, grown and pruned in stages (docs/method.md)."""
