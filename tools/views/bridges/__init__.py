"""What `inspect-state` shows of bridges."""
