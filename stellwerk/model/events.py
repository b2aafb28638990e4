"""What the devices and the clock tell the box. What people ask of it is in ``requests``."""

from dataclasses import field
from enum import StrEnum

from stellwerk.model.learned import Learned
from stellwerk.model.stock import Placed
from stellwerk.model.track import Lie
from stellwerk.model.units import Seconds
from stellwerk.model.value import value


@value
class Event:
    time: Seconds = field(default=0.0, kw_only=True)  # from the start of the run


@value
class Tick(Event):
    """The time at which the box asked to be woken has come."""


@value
class Started(Event):
    """The first event of a run: the trains believed to be on the layout, and what else was stored."""

    trains: tuple[Placed, ...]
    backward: tuple[str, ...] = ()  # trains that last ran with their loco in reverse
    in_motion: tuple[str, ...] = ()  # trains that were moving when their place was stored
    in_doubt: tuple[str, ...] = ()  # trains whose place was already in question
    closed: tuple[str, ...] = ()
    clamped: tuple[tuple[str, Lie], ...] = ()
    counters: tuple[tuple[str, int], ...] = ()
    unplaced: tuple[tuple[str, str], ...] = ()  # stored trains that the layout no longer holds, and why
    suspect: tuple[str, ...] = ()  # counted elements with an unidentified vehicle
    learned: tuple[Learned, ...] = ()
    next_calls: tuple[tuple[str, int], ...] = ()  # trains, and which place of its circuit each heads for


@value
class LinkUp(Event):
    """The command station answers, for the first time or again. Fresh readings of everything follow."""


@value
class LinkDown(Event):
    """The command station fell silent or restarted. All that was read from it is stale."""

    cause: str
    sensors: tuple[str, ...] = ()  # those that are read through it


class Power(StrEnum):
    ON = "on"
    STOPPED = "stopped"  # emergency stop with the track still powered
    CUT = "cut"  # the box's own stop-all, on a station that can do that only by switching the power off
    OFF = "off"  # also programming mode
    SHORT = "short"


@value
class PowerRead(Event):
    power: Power


@value
class SensorsRead(Event):
    """What changed in one report, as (sensor, active): track occupied, beam broken, contact closed."""

    readings: tuple[tuple[str, bool], ...]
    within: Seconds = 0.0  # how long ago they may have changed: 0 if pushed, more if a poll found it out
    ago: Seconds = 0.0  # how long ago they had certainly changed, by the device's own time stamp


@value
class TotalRead(Event):
    """A counter's total, about half a second after the last axle. Never 0."""

    sensor: str
    count: int


@value
class SensorsLost(Event):
    """These say nothing until their next reading."""

    sensors: tuple[str, ...]


@value
class EdgesLost(Event):
    """Edges of a counting sensor went missing. Its next reading is a level, not an edge."""

    sensor: str


@value
class LocoSeen(Event):
    """RailCom names a loco on a detector's track."""

    sensor: str
    address: int
    facing: str | None  # the block end, if the detector can tell


@value
class StopConfirmed(Event):
    """The station reports speed 0 for a loco, in answer to the latest command for it."""

    address: int


@value
class HandsetRead(Event):
    """The station reports a speed or direction for a loco that the box did not command."""

    address: int
    step: int  # in the loco's own step mode
    forward: bool


@value
class PointsRead(Event):
    """The station has put a points command on the track: the box's own, or someone else's."""

    points: str
    lie: Lie


@value
class PointsFailed(Event):
    """The station never confirmed a points command."""

    points: str


@value
class DeviceFault(Event):
    """A device reports that it cannot be relied on."""

    device: str
    cause: str


@value
class Garbled(Event):
    """A device sent something malformed, which was skipped."""

    device: str
    cause: str


@value
class Thawed(Event):
    """The program stood still for so long that the watchdog has stopped the trains."""

    gap: Seconds


@value
class StorageFailed(Event):
    """The journal or the state could not be written."""

    file: str
    cause: str
