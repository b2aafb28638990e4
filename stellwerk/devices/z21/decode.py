"""From a datagram to messages. Never raises; a dataset may be longer than we expect."""

import struct
from collections.abc import Callable
from functools import lru_cache
from itertools import takewhile

from stellwerk.devices.z21 import framing
from stellwerk.devices.z21.framing import checksum, read_speed
from stellwerk.devices.z21.messages import (
    AccessoryInfo,
    AspectInfo,
    CanDetector,
    CanLocos,
    Flags,
    Hardware,
    LockState,
    LocoInfo,
    LocoNetDetector,
    Malformed,
    Message,
    Named,
    PowerBroadcast,
    RailCom,
    RBus,
    Serial,
    Status,
    SystemState,
    Transponder,
    Unused,
)
from stellwerk.model.events import Power

_BROADCASTS = {0x00: Power.OFF, 0x01: Power.ON, 0x02: Power.OFF, 0x08: Power.SHORT}
# Stations that repeat the drive command's 3 for 128 steps are understood too.
_MODES = {0: 14, 2: 28, 3: 128, 4: 128}
_LOCO_ADDRESS = 0x3FFF
_X_BUS_HEADER = framing.X_BUS.to_bytes(2, "little")


def decode(datagram: bytes) -> tuple[Message, ...]:
    """One message for each dataset. A bad length ends the datagram, since nothing marks the next start."""
    return (_recurring if datagram[2:4] == _X_BUS_HEADER else _passing)(datagram)


def _messages(datagram: bytes) -> tuple[Message, ...]:
    messages: list[Message] = []
    rest = datagram
    while True:
        length = int.from_bytes(rest[:2], "little")
        if not 4 <= length <= len(rest):
            return (*messages, _malformed("a wrong length", rest))
        messages.append(_dataset(rest[:length]))
        rest = rest[length:]
        if not rest:
            return tuple(messages)


# The same echoes come again and again. What detectors report has too many patterns to keep.
_recurring, _passing = lru_cache(maxsize=32768)(_messages), lru_cache(maxsize=16)(_messages)


def _malformed(defect: str, data: bytes) -> Malformed:
    return Malformed(f"a dataset with {defect}: {data[:24].hex(' ') or 'no bytes'}")


def _dataset(dataset: bytes) -> Message:
    header, data = int.from_bytes(dataset[2:4], "little"), dataset[4:]
    if header == framing.X_BUS and checksum(data):
        return _malformed("a wrong checksum", dataset)
    try:
        return _READERS[header](data) if header in _READERS else Unused()
    except (IndexError, struct.error):
        return _malformed("too few bytes", dataset)


def _power(state: int) -> Power:
    """The bits can combine; the gravest one counts."""
    if state & 0x04:
        return Power.SHORT
    if state & 0x22:
        return Power.OFF
    return Power.STOPPED if state & 0x01 else Power.ON


def _x_bus(data: bytes) -> Message:
    body = data[:-1]
    match body[0]:
        case 0xEF:
            return _loco_info(body)
        case 0x43:
            address, state = struct.unpack_from(">HB", body, 1)
            return AccessoryInfo(address, {1: 0, 2: 1}.get(state & 0x03))
        case 0x44:
            address, value, state = struct.unpack_from(">HBB", body, 1)
            return AspectInfo(address, None if state else value)
        case 0x61 if body[1] in _BROADCASTS:
            return PowerBroadcast(_BROADCASTS[body[1]])
        case 0x62 if body[1] == 0x22:
            return Status(_power(body[2]))
        case 0x81:
            return PowerBroadcast(Power.STOPPED)
    return Unused()


def _loco_info(body: bytes) -> Message:
    address, mode, speed, first = struct.unpack_from(">HBBB", body, 1)
    if (steps := _MODES.get(mode & 0x07)) is None:
        return _malformed("an unknown speed step mode", body)
    functions = first >> 4 & 1 | (first & 0x0F) << 1 | int.from_bytes(body[6:10], "little") << 5
    return LocoInfo(address & _LOCO_ADDRESS, read_speed(steps, speed), functions)


def _rbus(data: bytes) -> Message:
    group, modules = struct.unpack_from("B10s", data)
    return RBus(group, int.from_bytes(modules, "little"))


def _loconet_detector(data: bytes) -> Message:
    kind, address = struct.unpack_from("<BH", data)
    if kind in (0x01, 0x11):
        return LocoNetDetector(address, bool(data[3]), lissy=kind == 0x11)
    if kind not in (0x02, 0x03, 0x10):
        return Unused()
    loco = struct.unpack_from("<H", data, 3)[0] & _LOCO_ADDRESS
    forward = not data[5] & 0x20 if kind == 0x10 and data[5] & 0x40 else None
    return Transponder(address, Named(loco, forward), present=kind != 0x03) if loco else Unused()


def _can_detector(data: bytes) -> Message:
    _, module, port, kind, *values = struct.unpack_from("<HHBBHH", data)
    if kind == 0x01:
        return CanDetector(
            module, port, True if values[0] & 0x1000 else False if values[0] == 0x0100 else None
        )
    if 0x11 <= kind <= 0x1F:
        locos = (Named(value & _LOCO_ADDRESS, {2: True, 3: False}.get(value >> 14)) for value in values)
        return CanLocos(module, port, kind - 0x11, tuple(takewhile(lambda loco: loco.address, locos)))
    return Unused()


_READERS: dict[int, Callable[[bytes], Message]] = {
    framing.X_BUS: _x_bus,
    framing.RBUS: _rbus,
    framing.LOCONET_DETECTOR: _loconet_detector,
    framing.CAN_DETECTOR: _can_detector,
    framing.RAILCOM: lambda data: RailCom(*struct.unpack_from("<HIH", data)),
    framing.HARDWARE: lambda data: Hardware(*struct.unpack_from("<II", data)),
    framing.SERIAL: lambda data: Serial(*struct.unpack_from("<I", data)),
    framing.FLAGS: lambda data: Flags(*struct.unpack_from("<I", data)),
    framing.LOCK: lambda data: LockState(data[0]),
    framing.SYSTEM_STATE: lambda data: SystemState(_power(data[12]), *struct.unpack_from("<hhhhHHBB", data)),
}
