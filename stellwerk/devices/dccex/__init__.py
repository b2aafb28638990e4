"""A DCC-EX command station, on a serial port or over the network."""
