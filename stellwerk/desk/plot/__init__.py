"""The speed curve: its small plot, its study and its exports."""
