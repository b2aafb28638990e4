"""What a station says, as far as we use it."""

from dataclasses import dataclass
from typing import NamedTuple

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
    code: int  # 0 no lock, 1 locked, 2 unlocked


@dataclass(frozen=True, slots=True)
class Hardware(Message):
    model: int
    firmware: int  # in BCD: 0x143 is 1.43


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
    """In the station's own units: mA, °C and mV."""

    power: Power
    main_current: int
    programming_current: int
    smoothed_current: int
    temperature: int
    supply_voltage: int
    track_voltage: int
    state: int
    extended: int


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
class AspectInfo(Message):
    address: int
    value: int | None


@dataclass(frozen=True, slots=True)
class RBus(Message):
    group: int
    contacts: int  # bit 0 is the first contact of the group's first module


@dataclass(frozen=True, slots=True)
class LocoNetDetector(Message):
    address: int
    occupied: bool
    lissy: bool = False


@dataclass(frozen=True, slots=True)
class CanDetector(Message):
    module: int
    port: int
    occupied: bool | None  # None if it cannot tell, for want of voltage


class Named(NamedTuple):
    address: int
    forward: bool | None  # which way round the loco stands, if the detector can tell


@dataclass(frozen=True, slots=True)
class CanLocos(Message):
    """A page of a port's list. One with fewer than two locos is the last."""

    module: int
    port: int
    page: int
    locos: tuple[Named, ...]


@dataclass(frozen=True, slots=True)
class Transponder(Message):
    """A loco enters or leaves a LocoNet detector's track."""

    address: int
    loco: Named
    present: bool


@dataclass(frozen=True, slots=True)
class RailCom(Message):
    """How well a loco is heard, but not where."""

    address: int
    received: int
    errors: int
