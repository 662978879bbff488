"""The check of a certificate of paths. docs/proof.md says what it proves."""
