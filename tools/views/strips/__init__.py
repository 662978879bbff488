"""What `inspect-state` shows of a state of strips."""
