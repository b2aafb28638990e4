"""The Raspberry Pi's 40-pin header."""

from stellwerk.model.wiring import Input

BCM_OF_PIN: dict[int, int] = {
    3: 2, 5: 3, 7: 4, 8: 14, 10: 15, 11: 17, 12: 18, 13: 27, 15: 22, 16: 23,
    18: 24, 19: 10, 21: 9, 22: 25, 23: 11, 24: 8, 26: 7, 27: 0, 28: 1, 29: 5,
    31: 6, 32: 12, 33: 13, 35: 19, 36: 16, 37: 26, 38: 20, 40: 21,
}  # fmt: skip

POWER_PINS: dict[int, str] = {
    1: "3.3 V", 17: "3.3 V", 2: "5 V", 4: "5 V",
    6: "ground", 9: "ground", 14: "ground", 20: "ground",
    25: "ground", 30: "ground", 34: "ground", 39: "ground",
}  # fmt: skip

I2C_PINS = (3, 5)
HAT_PINS = (27, 28)
SERIAL_PINS = (8, 10)


def line_of(wire: Input) -> int:
    """The BCM number of a ``pin`` or ``bcm`` input, which is also its offset on the chip."""
    assert isinstance(wire.address, int)
    return BCM_OF_PIN[wire.address] if wire.bus == "pin" else wire.address
