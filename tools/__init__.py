"""What people run. The public surface is the command line, not these modules."""
