"""Hands trains to neighbouring signal boxes and takes theirs over, by events and commands alone."""
