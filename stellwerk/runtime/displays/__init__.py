"""Remote displays: the box publishes what its panel shows to an MQTT broker, and watchers follow it."""
