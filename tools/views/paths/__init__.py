"""What `inspect-state` shows of a path."""
