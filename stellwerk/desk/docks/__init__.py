"""What lies below the panel: trains, shunting, the locking table, the log and the alarms."""
