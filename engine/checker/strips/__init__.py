"""The check of a certificate of strips. docs/strips-proof.md says what it proves."""
