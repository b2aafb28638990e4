"""Model-checks the interlocking."""
