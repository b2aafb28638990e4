"""The journal: every event, command and note of every run, in SQLite, and its exports."""
