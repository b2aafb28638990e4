"""The track diagram: its geometry, its looks, its labels, and what a click on it means."""
