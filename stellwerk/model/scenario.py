"""A layout and what is to happen on it."""

from typing import Literal

from stellwerk.model.faults import Fault, FaultKind
from stellwerk.model.layout import Layout
from stellwerk.model.requests import Operation, Request
from stellwerk.model.timetable import Timetable
from stellwerk.model.units import Seconds
from stellwerk.model.value import value

Disturbance = Literal["none", "reference", "harsh"]


@value
class Repair:
    """Clear every fault of this kind on the twin."""

    kind: FaultKind


@value
class EndAlarms:
    """Acknowledge every open alarm."""


@value
class Counted:
    """An auxiliary operation and its confirmation."""

    operation: Operation
    target: str
    reason: str


@value
class PutBack:
    """Place a train, made up as it is at that time."""

    train: str
    block: str
    facing: str


Action = Request | Fault | Repair | EndAlarms | Counted | PutBack


@value
class Step:
    at: Seconds
    action: Action


@value
class Scenario:
    layout: Layout
    steps: tuple[Step, ...]
    seed: int = 0
    until: Seconds = 3600.0
    disturbance: Disturbance = "none"
    automatic: bool = False  # trains follow their circuits from the start
    timetable: Timetable | None = None
    clock: Seconds | None = None  # the time of day at the start
    compare: Literal["moving_block"] | None = None  # it is played with this setting on and off
