"""The most that a file of any format may hold. Beyond that it is refused before it costs time or memory."""

MAX_BYTES = 20_000_000
MAX_ELEMENTS = 50_000  # blocks, points and crossings together
MAX_DEPTH = 30
MAX_REPEATED_VALUES = 1_000_000  # by YAML aliases

TOO_LARGE = f"is larger than {MAX_BYTES // 1_000_000} MB."
TOO_MANY_ELEMENTS = f"there are more than {MAX_ELEMENTS:,} elements."
TOO_DEEP = f"values are nested more than {MAX_DEPTH} deep."
