"""What a station says, as far as we use it."""

from dataclasses import dataclass

from stellwerk.devices.z21.framing import Speed
from stellwerk.model.events import Power


@dataclass(frozen=True, slots=True)
class Message:
    pass


@dataclass(frozen=True, slots=True)
class Malformed(Message):
    cause: str


@dataclass(frozen=True, slots=True)
class Unused(Message):
    """Well-formed, and so a sign of life, but nothing that we act on."""


@dataclass(frozen=True, slots=True)
class Serial(Message):
    number: int


@dataclass(frozen=True, slots=True)
class LockState(Message):
    locked: bool


@dataclass(frozen=True, slots=True)
class Flags(Message):
    flags: int


@dataclass(frozen=True, slots=True)
class PowerBroadcast(Message):
    power: Power


@dataclass(frozen=True, slots=True)
class Status(Message):
    power: Power


@dataclass(frozen=True, slots=True)
class SystemState(Message):
    power: Power


@dataclass(frozen=True, slots=True)
class LocoInfo(Message):
    address: int
    speed: Speed
    functions: int  # bit n is Fn


@dataclass(frozen=True, slots=True)
class AccessoryInfo(Message):
    address: int
    output: int | None  # that of the last command, if there was one


@dataclass(frozen=True, slots=True)
class RBus(Message):
    group: int
    contacts: int  # bit 0 is the first contact of the group's first module


@dataclass(frozen=True, slots=True)
class LocoNetDetector(Message):
    address: int
    occupied: bool
