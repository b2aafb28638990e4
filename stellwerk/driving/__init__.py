"""Where a train is along its way, and which speed step comes next."""
