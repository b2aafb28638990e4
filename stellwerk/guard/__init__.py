"""A second opinion on every command, from a picture of its own. It shares only the model with the core."""

from stellwerk.guard.findings import Check, Code, Finding, Position
from stellwerk.guard.guard import Guard

__all__ = ["Check", "Code", "Finding", "Guard", "Position"]
