"""The check of a lower bound, by Kesten's irreducible bridges (docs/bridges-proof.md)."""
