"""`run`: Couronné's automaton, and Pönitz and Tittmann's before it. See docs/method.md."""
