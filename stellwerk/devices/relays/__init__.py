"""Points on a relay card behind two PCF8574 port expanders."""
