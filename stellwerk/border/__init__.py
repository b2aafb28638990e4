"""Hands trains to neighbouring signal boxes and takes theirs over. No I/O: requests are events and commands."""
