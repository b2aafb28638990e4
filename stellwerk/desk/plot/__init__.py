"""The speed-over-distance plot."""
