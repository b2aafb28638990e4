"""What an operator or a scenario asks of the box. The runtime stamps the time."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

from stellwerk.model.events import Event
from stellwerk.model.stock import Train
from stellwerk.model.timetable import Timetable
from stellwerk.model.track import Lie
from stellwerk.model.units import MetresPerSecond, Seconds


@dataclass(frozen=True, slots=True)
class Request(Event):
    pass


@dataclass(frozen=True, slots=True)
class Order(Request):
    """Work for one train. A train's orders are carried out one after the other."""

    train: str


@dataclass(frozen=True, slots=True)
class Move(Order):
    to: str  # a block or a station
    via: tuple[str, ...] = ()  # blocks to pass, in this order
    avoid: tuple[str, ...] = ()
    running_time: Seconds | None = None  # from departure to arrival
    style: Literal["fastest", "stepped", "economic"] | None = None  # the layout's, if not given
    track: str = ""  # beyond a border block: the neighbour's; its first free one if not given


@dataclass(frozen=True, slots=True)
class BeginShunting(Order):
    """Lock an area for the train: its own track, these elements, and the points between them."""

    area: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Couple(Order):
    """Inside the area, set the points towards these vehicles, drive up to them and join them."""

    to: str


@dataclass(frozen=True, slots=True)
class Uncouple(Order):
    """Inside the area, bring a coupling onto the uncoupler and leave the vehicles beyond it standing."""

    uncoupler: str
    behind: int  # the coupling behind this many vehicles, counted from the front
    leaving: str = ""  # a name for the vehicles left; one is made up if empty


@dataclass(frozen=True, slots=True)
class EndShunting(Order):
    pass


@dataclass(frozen=True, slots=True)
class Throttle(Request):
    """Drive a shunting train. Positive is the loco's forward direction, 0 stops it."""

    train: str
    speed: MetresPerSecond


@dataclass(frozen=True, slots=True)
class Cancel(Request):
    """Drop all of a train's orders, or only the waiting one with this number."""

    train: str
    order: int | None = None


@dataclass(frozen=True, slots=True)
class EmergencyStop(Request):
    pass


@dataclass(frozen=True, slots=True)
class Resume(Request):
    """End the emergency stop. Interrupted journeys go on where their route is still safe."""


@dataclass(frozen=True, slots=True)
class Acknowledge(Request):
    """The operator has dealt with the alarm that has this number."""

    alarm: int


@dataclass(frozen=True, slots=True)
class Shutdown(Request):
    """Stop every train; the program is about to end."""


@dataclass(frozen=True, slots=True)
class PlaceTrain(Request):
    """A train has been put into a block by hand, its front one stop margin short of the end it faces."""

    train: Train
    block: str
    facing: str
    replaces: str | None = None  # the train that is being edited or put back


@dataclass(frozen=True, slots=True)
class RemoveTrain(Request):
    train: str


@dataclass(frozen=True, slots=True)
class SwitchFunction(Request):
    train: str
    function: int
    on: bool


@dataclass(frozen=True, slots=True)
class ResetCalibration(Request):
    """Forget what has been learned about a loco."""

    loco: str


@dataclass(frozen=True, slots=True)
class Throw(Request):
    points: str
    lie: Lie


@dataclass(frozen=True, slots=True)
class ReportLie(Request):
    """The operator has looked how points lie whose lie is unknown."""

    points: str
    lie: Lie


@dataclass(frozen=True, slots=True)
class Clamp(Request):
    """Lock points in their present lie, or unlock them."""

    points: str
    on: bool


@dataclass(frozen=True, slots=True)
class Close(Request):
    """Close an element to all routes, or open it."""

    element: str
    on: bool


@dataclass(frozen=True, slots=True)
class HoldSignal(Request):
    """No further route is locked past this signal, or routes are again."""

    signal: str
    on: bool


@dataclass(frozen=True, slots=True)
class LimitSpeed(Request):
    train: str
    speed: MetresPerSecond | None  # None lifts the limit


@dataclass(frozen=True, slots=True)
class TrafficRequest(Request):
    """For the trains that run by themselves, to a timetable or round their circuit."""


@dataclass(frozen=True, slots=True)
class SetClock(TrafficRequest):
    time_of_day: Seconds


@dataclass(frozen=True, slots=True)
class PauseClock(TrafficRequest):
    """While the lab clock is paused, trains brake to a stand and stay there."""

    on: bool


@dataclass(frozen=True, slots=True)
class LoadTimetable(TrafficRequest):
    """In place of the present one. One with no calls ends timetable running."""

    timetable: Timetable


@dataclass(frozen=True, slots=True)
class SwitchAutomatic(TrafficRequest):
    """The master switch for trains with a circuit."""

    on: bool


Direction = Literal["up", "down"]  # up is from a to b in the layout's first block, and onwards from there


@dataclass(frozen=True, slots=True)
class StopDirection(TrafficRequest):
    direction: Direction
    on: bool


@dataclass(frozen=True, slots=True)
class PassThrough(TrafficRequest):
    """Trains run through the places of their circuits."""

    on: bool


@dataclass(frozen=True, slots=True)
class HoldTrain(TrafficRequest):
    """It runs to the end of the track that it has been granted, and is granted no more."""

    train: str
    on: bool
    reason: str = ""


@dataclass(frozen=True, slots=True)
class RouteByHand(TrafficRequest):
    """A move then only sets the way for this train, which still drives itself to its timetable."""

    train: str
    on: bool


class Operation(StrEnum):
    """The auxiliary operations, each with what its target names."""

    RELEASE_ROUTE = "release_route"  # a train
    FORCE_POINTS = "force_points"  # points shown occupied; they go to the other lie
    RESET_SECTION = "reset_section"  # an element; it counts as free until its detector next changes
    SUBSTITUTE_SIGNAL = "substitute_signal"  # a signal; it shows Zs 1


@dataclass(frozen=True, slots=True)
class Auxiliary(Request):
    """The first step of an auxiliary operation. Nothing happens until it is confirmed."""

    operation: Operation
    target: str


@dataclass(frozen=True, slots=True)
class Confirm(Request):
    """The second step. The reason goes into the journal and must not be empty."""

    reason: str


@dataclass(frozen=True, slots=True)
class Abandon(Request):
    """Drop the auxiliary operation that waits for its confirmation."""
