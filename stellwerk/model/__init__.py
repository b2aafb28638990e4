"""Immutable track, stock, events and commands. Lengths are prototype metres, speeds m/s, times seconds."""
