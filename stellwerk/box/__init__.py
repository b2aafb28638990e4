"""The signal box: one event in, guarded commands out. No clock and no I/O."""
