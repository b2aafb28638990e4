"""The client for stations behind an MQTT broker: axle counters, points, and locos that start and stop."""
