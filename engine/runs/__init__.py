"""A run directory from outside: the API, opening it around a method, and reading it."""
