"""What the devices on a serial port share: the port, a driver around a session, and reporting contacts."""
