"""What the box has learned about the locos."""
