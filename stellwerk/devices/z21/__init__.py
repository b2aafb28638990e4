"""A client for the Z21 LAN protocol. Only ``driver`` touches a socket or a clock."""
