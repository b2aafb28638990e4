"""Faults that a scenario or an instructor injects into the twin."""

from enum import StrEnum
from typing import Literal

from stellwerk.model.units import Seconds
from stellwerk.model.value import value


class FaultKind(StrEnum):
    LOSE_WAGON = "lose_wagon"
    GHOST = "ghost"
    FLICKER = "flicker"
    DEAD_SENSOR = "dead_sensor"
    STALL = "stall"
    STUCK_POINTS = "stuck_points"
    SHORT_CIRCUIT = "short_circuit"
    POWER_OFF = "power_off"
    LINK_LOSS = "link_loss"
    STATION_REBOOT = "station_reboot"
    HANDSET = "handset"


# What each kind must name. A "sensor" may also be named by an element that it covers.
FAULT_SUBJECT: dict[FaultKind, Literal["train", "sensor", "points"]] = {
    FaultKind.LOSE_WAGON: "train",
    FaultKind.STALL: "train",
    FaultKind.HANDSET: "train",
    FaultKind.GHOST: "sensor",
    FaultKind.FLICKER: "sensor",
    FaultKind.DEAD_SENSOR: "sensor",
    FaultKind.STUCK_POINTS: "points",
}


@value
class Fault:
    """With both ``train`` and ``element``, a fault of a train strikes when it is on that element."""

    kind: FaultKind
    train: str | None = None
    element: str | None = None
    sensor: str | None = None
    duration: Seconds | None = None  # None: until cleared
