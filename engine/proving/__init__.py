"""What every method does with its result: record it, have it checked, and publish it."""
