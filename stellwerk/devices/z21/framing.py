"""What both directions share: headers, the X-Bus checksum and the speed byte."""

from functools import reduce
from operator import xor
from typing import NamedTuple

MAX_DATAGRAM = 1472

SERIAL = 0x10
LOCK = 0x18
HARDWARE = 0x1A
LOG_OFF = 0x30
X_BUS = 0x40
SET_FLAGS = 0x50
FLAGS = 0x51
RBUS = 0x80
GET_RBUS = 0x81
SYSTEM_STATE = 0x84
GET_SYSTEM_STATE = 0x85
RAILCOM = 0x88
GET_RAILCOM = 0x89
LOCONET_DETECTOR = 0xA4
CAN_DETECTOR = 0xC4

_FORWARD = 0x80


class Speed(NamedTuple):
    steps: int  # the DCC mode: 14, 28 or 128
    step: int
    forward: bool


def checksum(data: bytes) -> int:
    return reduce(xor, data, 0)


def speed_byte(speed: Speed, emergency: bool) -> int:
    """The lowest codes are the stops. With 28 steps, bit 4 is the lowest bit: step 2 is 0x12."""
    if speed.step == 0:
        code = int(emergency)
    elif speed.steps == 28:
        high, low = divmod(speed.step + 3, 2)
        code = high | low << 4
    else:
        code = speed.step + 1
    return code | _FORWARD * speed.forward


def read_speed(steps: int, byte: int) -> Speed:
    """An emergency stop reads as step 0."""
    code = byte & (0x7F if steps == 128 else 0x0F)
    step = code * 2 + (byte >> 4 & 1) - 3 if steps == 28 else code - 1
    return Speed(steps, max(step, 0), bool(byte & _FORWARD))
