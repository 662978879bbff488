"""What every method works with: the checkpoint, threads, progress, costs and the checker."""
