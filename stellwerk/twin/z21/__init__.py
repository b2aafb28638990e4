"""The station's side of the Z21 LAN protocol, written apart from the box's client."""
