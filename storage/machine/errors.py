"""The errors a user can cause or cure. Each message is one line that names the cause."""


class SawboundError(Exception):
    """Bad input, or a machine or directory that the run cannot use."""


class DamagedFileError(SawboundError):
    """A file is missing, or is not what was written."""


class DiskFullError(SawboundError):
    """There was no room to write. The last checkpoint is intact."""
