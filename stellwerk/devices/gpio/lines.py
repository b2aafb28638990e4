"""Which lines of the chip a layout uses, and which are free to watch. A line's offset is its BCM number."""

from stellwerk.model.header import BCM_OF_PIN, HAT_PINS, I2C_PINS
from stellwerk.model.layout import Layout
from stellwerk.model.wiring import Input

_SERIAL_PINS = (8, 10)
_FIXED_BUSES = (0, 1)  # the pins of any other I²C bus depend on the model and its overlays

PIN_OF_BCM = {line: pin for pin, line in BCM_OF_PIN.items()}


def line_of(wire: Input) -> int:
    assert isinstance(wire.address, int)
    return BCM_OF_PIN[wire.address] if wire.bus == "pin" else wire.address


def harmless_lines(layout: Layout) -> set[int]:
    """Claiming a line takes it away from I²C or the serial port, and the kernel does not always refuse."""
    if layout.hardware.relays and layout.hardware.relays.bus not in _FIXED_BUSES:
        return set()
    return {line for pin, line in BCM_OF_PIN.items() if pin not in (*I2C_PINS, *HAT_PINS, *_SERIAL_PINS)}
