"""Playing a scenario without a window, and what came of it."""
