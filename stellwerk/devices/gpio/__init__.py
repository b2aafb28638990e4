"""Light barriers and detectors on the Raspberry Pi's header."""
