"""What the guard reports: its codes, its checks, and the six bytes for the lab's audit tool."""

from enum import IntEnum
from math import inf
from typing import NamedTuple

from stellwerk.model.units import Seconds
from stellwerk.model.value import value


class Check(IntEnum):
    """Numbered for the audit tool, and listed in the order in which they run."""

    MAIN = 0
    SENSOR = 1
    LOOKUP = 4
    HAND_ON = 2
    COMMAND = 3
    CRITICAL = 5

    @property
    def following(self) -> "Check":
        order = list(Check)
        return order[(order.index(self) + 1) % len(order)]


class Code(IntEnum):
    FAULTY_SENSOR_DATA = 1
    CRITICAL_TOO_LONG = 2
    MODELS_DIFFER = 3
    INVALID_STATE = 4
    DEVICE_ERROR = 8
    NO_TRAIN_NEAR = 9
    NOT_WORKED_OFF = 10
    UNKNOWN_SENSOR = 11
    NO_SUCH_UNCOUPLER = 16
    NO_SUCH_POINTS = 17
    UNCOUPLING_TOO_FAST = 18
    POINTS_OCCUPIED = 19
    POINTS_APPROACHED = 20
    TOWARDS_OCCUPIED_TRACK = 21
    TOWARDS_OCCUPIED_POINTS = 22
    TOWARDS_WRONG_POINTS = 23
    CRITICAL_OCCUPIED_TRACK = 32
    CRITICAL_TRAINS_CLOSING = 33
    CRITICAL_WRONG_POINTS = 34
    CRITICAL_TOO_MANY_VEHICLES = 35

    @property
    def stops_everything(self) -> bool:
        return self <= Code.UNKNOWN_SENSOR

    @property
    def check(self) -> Check:
        """The check that finds it."""
        if self.stops_everything:
            return _FOUND_BY[self]
        return Check.COMMAND if self < Code.CRITICAL_OCCUPIED_TRACK else Check.CRITICAL


_FOUND_BY = {
    Code.FAULTY_SENSOR_DATA: Check.SENSOR,
    Code.CRITICAL_TOO_LONG: Check.CRITICAL,
    Code.MODELS_DIFFER: Check.COMMAND,
    Code.INVALID_STATE: Check.MAIN,
    Code.DEVICE_ERROR: Check.SENSOR,
    Code.NO_TRAIN_NEAR: Check.LOOKUP,
    Code.NOT_WORKED_OFF: Check.HAND_ON,
    Code.UNKNOWN_SENSOR: Check.LOOKUP,
}


class Objection(NamedTuple):
    """What a check has found. ``until`` is the earliest time at which it may lapse with no event."""

    code: Code
    message: str
    train: str | None = None
    element: str | None = None
    until: Seconds = inf


class Position(NamedTuple):
    train: str
    element: str  # under the head
    block: int  # the last block that the head entered, from 1 in file order; 0 for none


@value
class Finding:
    code: int
    check: int
    next_check: int
    critical_count: int
    stops_everything: bool
    train: str | None
    element: str | None
    message: str
    positions: tuple[Position, ...]

    def audit(self) -> bytes:
        """Check, code, next check, critical count, and the block numbers of the first two trains."""
        blocks = [min(position.block, 255) for position in self.positions[:2]]
        return bytes([self.check, self.code, self.next_check, self.critical_count, *blocks]).ljust(6, b"\0")
