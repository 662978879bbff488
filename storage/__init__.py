"""Run directories: checkpoints, LMDB, shards, sorted runs and the lock. Nothing here is public."""

from . import machine as machine  # it must act before numpy loads
