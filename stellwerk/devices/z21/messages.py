"""What a station says, as far as we use it."""

from typing import NamedTuple

from stellwerk.devices.z21.framing import Speed
from stellwerk.model.events import Power
from stellwerk.model.value import value


@value
class Message:
    pass


@value
class Malformed(Message):
    cause: str


@value
class Unused(Message):
    """Well-formed, and so a sign of life, but nothing that we act on."""


@value
class Serial(Message):
    number: int


@value
class LockState(Message):
    code: int  # 0 no lock, 1 locked, 2 unlocked


@value
class Hardware(Message):
    model: int
    firmware: int  # in BCD: 0x143 is 1.43


@value
class Flags(Message):
    flags: int


@value
class PowerBroadcast(Message):
    power: Power


@value
class Status(Message):
    power: Power


@value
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


@value
class LocoInfo(Message):
    address: int
    speed: Speed
    functions: int  # bit n is Fn


@value
class AccessoryInfo(Message):
    address: int
    output: int | None  # that of the last command, if there was one


@value
class AspectInfo(Message):
    address: int
    value: int | None


@value
class RBus(Message):
    group: int
    contacts: int  # bit 0 is the first contact of the group's first module


@value
class LocoNetDetector(Message):
    address: int
    occupied: bool
    lissy: bool = False


@value
class CanDetector(Message):
    module: int
    port: int
    occupied: bool | None  # None if it cannot tell, for want of voltage


class Named(NamedTuple):
    address: int
    forward: bool | None  # which way round the loco stands, if the detector can tell


@value
class CanLocos(Message):
    """A page of a port's list. One with fewer than two locos is the last."""

    module: int
    port: int
    page: int
    locos: tuple[Named, ...]


@value
class Transponder(Message):
    """A loco enters or leaves a LocoNet detector's track."""

    address: int
    loco: Named
    present: bool


@value
class RailCom(Message):
    """How well a loco is heard, but not where."""

    address: int
    received: int
    errors: int
