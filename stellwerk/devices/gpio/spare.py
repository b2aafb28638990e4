"""The header pins that may be watched for commissioning, though no sensor is wired to them."""

from stellwerk.model.header import BCM_OF_PIN, HAT_PINS, I2C_PINS, SERIAL_PINS, line_of
from stellwerk.model.layout import Layout

_FIXED_BUSES = (0, 1)  # the pins of any other I²C bus depend on the model and its overlays


def spare_pins(layout: Layout) -> dict[int, int]:
    """By BCM number. A claim takes a pin from I²C or the serial port, and the kernel does not refuse that."""
    if layout.hardware.relays and layout.hardware.relays.bus not in _FIXED_BUSES:
        return {}
    wired = {line_of(sensor.input) for sensor in layout.sensors_on("gpio") if sensor.input}
    reserved = (*I2C_PINS, *HAT_PINS, *SERIAL_PINS)
    return {line: pin for pin, line in BCM_OF_PIN.items() if pin not in reserved and line not in wired}
