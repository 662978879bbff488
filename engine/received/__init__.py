"""Certificates that come from elsewhere: finding and unpacking them, and what failed to arrive.

None of this is trusted. It picks the files that the checker reads, and may withhold a rejection.
"""
