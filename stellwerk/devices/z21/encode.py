"""The datasets that we send. Accessory and detector addresses are those on the wire, from 0."""

import struct
from functools import cache, lru_cache

from stellwerk.devices.z21 import framing
from stellwerk.devices.z21.framing import MAX_DATAGRAM, Speed, checksum, speed_byte

TOP_FUNCTION = 31

FLAG_DRIVING = 0x0000_0001
FLAG_RBUS = 0x0000_0002
FLAG_SYSTEM_STATE = 0x0000_0100
FLAG_ALL_LOCOS = 0x0001_0000
FLAG_ALL_RAILCOM = 0x0004_0000
FLAG_CAN_DETECTORS = 0x0008_0000
FLAG_LOCONET_DETECTORS = 0x0800_0000

_MODES = {14: 0x10, 28: 0x12, 128: 0x13}


def _dataset(header: int, data: bytes = b"") -> bytes:
    return struct.pack("<HH", len(data) + 4, header) + data


def _x_bus(*values: int) -> bytes:
    data = bytes(values)
    return _dataset(framing.X_BUS, data + bytes([checksum(data)]))


def _loco(address: int) -> bytes:
    return (address | 0xC000 if address >= 128 else address).to_bytes(2, "big")


GET_SERIAL = _dataset(framing.SERIAL)
GET_LOCK = _dataset(framing.LOCK)
GET_HARDWARE = _dataset(framing.HARDWARE)
GET_FLAGS = _dataset(framing.FLAGS)
GET_SYSTEM_STATE = _dataset(framing.GET_SYSTEM_STATE)
GET_STATUS = _x_bus(0x21, 0x24)
GET_LOCONET_DETECTORS = _dataset(framing.LOCONET_DETECTOR, b"\x80\x00\x00")
GET_CAN_DETECTORS = _dataset(framing.CAN_DETECTOR, b"\x00\x00\xd0")
POWER_ON = _x_bus(0x21, 0x81)
STOP_ALL = _x_bus(0x80)
LOG_OFF = _dataset(framing.LOG_OFF)


def set_flags(flags: int) -> bytes:
    return _dataset(framing.SET_FLAGS, struct.pack("<I", flags))


@cache
def get_rbus(group: int) -> bytes:
    return _dataset(framing.GET_RBUS, bytes([group]))


def get_uhlenbrock(report_address: int) -> bytes:
    """The address is the one that the modules are programmed with, from 1."""
    return _dataset(framing.LOCONET_DETECTOR, struct.pack("<BH", 0x81, report_address - 1))


def get_lissy(address: int) -> bytes:
    return _dataset(framing.LOCONET_DETECTOR, struct.pack("<BH", 0x82, address))


def get_railcom(address: int) -> bytes:
    """Address 0 asks for the next loco in turn."""
    return _dataset(framing.GET_RAILCOM, struct.pack("<BH", 0x01, address))


@lru_cache(maxsize=32768)
def drive(address: int, speed: Speed, emergency: bool = False) -> bytes:
    return _x_bus(0xE4, _MODES[speed.steps], *_loco(address), speed_byte(speed, emergency))


def set_function(address: int, function: int, on: bool) -> bytes:
    return _x_bus(0xE4, 0xF8, *_loco(address), function | 0x40 * on)


@lru_cache(maxsize=1024)
def get_loco(address: int) -> bytes:
    """Also subscribes to the loco."""
    return _x_bus(0xE3, 0xF0, *_loco(address))


def switch(address: int, output: int, active: bool) -> bytes:
    """Never queued in the station (Q=0): the output stays on until it is deactivated."""
    return _x_bus(0x53, *address.to_bytes(2, "big"), 0x80 | 0x08 * active | output)


def get_accessory(address: int) -> bytes:
    return _x_bus(0x43, *address.to_bytes(2, "big"))


def set_aspect(address: int, value: int) -> bytes:
    return _x_bus(0x54, *address.to_bytes(2, "big"), value, 0)


def get_aspect(address: int) -> bytes:
    return _x_bus(0x44, *address.to_bytes(2, "big"), 0)


def datagrams(parts: list[bytes]) -> list[bytes]:
    """Pack the parts in order into as few datagrams as hold them. A part is never split."""
    whole = b"".join(parts)
    if len(whole) <= MAX_DATAGRAM:
        return [whole] if whole else []
    packed = [b""]
    for part in parts:
        if len(packed[-1]) + len(part) > MAX_DATAGRAM:
            packed.append(b"")
        packed[-1] += part
    return packed
