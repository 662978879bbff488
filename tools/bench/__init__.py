"""What `sawbound bench` measures with."""
