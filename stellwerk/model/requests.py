"""What an operator or a scenario asks of the box. The runtime stamps the time."""

from enum import StrEnum
from typing import Literal

from stellwerk.model.events import Event
from stellwerk.model.stock import Train
from stellwerk.model.timetable import Timetable
from stellwerk.model.track import Lie
from stellwerk.model.units import MetresPerSecond, Seconds
from stellwerk.model.value import value


@value
class Request(Event):
    pass


@value
class Order(Request):
    """Work for one train. A train's orders are carried out one after the other."""

    train: str


@value
class Move(Order):
    to: str  # a block or a station
    via: tuple[str, ...] = ()  # blocks to pass, in this order
    avoid: tuple[str, ...] = ()
    running_time: Seconds | None = None  # from departure to arrival
    style: Literal["fastest", "stepped", "economic"] | None = None  # the layout's, if not given
    track: str = ""  # beyond a border block: the neighbour's; its first free one if not given


@value
class BeginShunting(Order):
    """Lock an area for the train: its own track, these elements, and the points between them."""

    area: tuple[str, ...]


@value
class Couple(Order):
    """Inside the area, set the points towards these vehicles, drive up to them and join them."""

    to: str


@value
class Uncouple(Order):
    """Inside the area, bring a coupling onto the uncoupler and leave the vehicles beyond it standing."""

    uncoupler: str
    behind: int  # the coupling behind this many vehicles, counted from the front
    leaving: str = ""  # a name for the vehicles left; one is made up if empty


@value
class EndShunting(Order):
    pass


@value
class Throttle(Request):
    """Drive a shunting train. Positive is the loco's forward direction, 0 stops it."""

    train: str
    speed: MetresPerSecond


@value
class Cancel(Request):
    """Drop all of a train's orders, or only the waiting one with this number."""

    train: str
    order: int | None = None


@value
class EmergencyStop(Request):
    pass


@value
class Resume(Request):
    """End the emergency stop. Interrupted journeys go on where their route is still safe."""


@value
class Acknowledge(Request):
    """The operator has dealt with the alarm that has this number."""

    alarm: int


@value
class Shutdown(Request):
    """Stop every train; the program is about to end."""


@value
class PlaceTrain(Request):
    """A train has been put into a block by hand, its front one stop margin short of the end it faces."""

    train: Train
    block: str
    facing: str
    replaces: str | None = None  # the train that is being edited or put back


@value
class RemoveTrain(Request):
    train: str


@value
class SwitchFunction(Request):
    train: str
    function: int
    on: bool


@value
class ResetCalibration(Request):
    """Forget what has been learned about a loco."""

    loco: str


@value
class Throw(Request):
    points: str
    lie: Lie


@value
class ReportLie(Request):
    """The operator has looked how points lie whose lie is unknown."""

    points: str
    lie: Lie


@value
class Clamp(Request):
    """Lock points in their present lie, or unlock them."""

    points: str
    on: bool


@value
class Close(Request):
    """Close an element to all routes, or open it."""

    element: str
    on: bool


@value
class HoldSignal(Request):
    """No further route is locked past this signal, or routes are again."""

    signal: str
    on: bool


@value
class LimitSpeed(Request):
    train: str
    speed: MetresPerSecond | None  # None lifts the limit


@value
class TrafficRequest(Request):
    """For the trains that run by themselves, to a timetable or round their circuit."""


@value
class SetClock(TrafficRequest):
    time_of_day: Seconds


@value
class PauseClock(TrafficRequest):
    """While the lab clock is paused, trains brake to a stand and stay there."""

    on: bool


@value
class LoadTimetable(TrafficRequest):
    """In place of the present one. One with no calls ends timetable running."""

    timetable: Timetable


@value
class SwitchAutomatic(TrafficRequest):
    """The master switch for trains with a circuit."""

    on: bool


Direction = Literal["up", "down"]  # up is from a to b in the layout's first block, and onwards from there


@value
class StopDirection(TrafficRequest):
    direction: Direction
    on: bool


@value
class PassThrough(TrafficRequest):
    """Trains run through the places of their circuits."""

    on: bool


@value
class HoldTrain(TrafficRequest):
    """It runs to the end of the track that it has been granted, and is granted no more."""

    train: str
    on: bool
    reason: str = ""


@value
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


@value
class Auxiliary(Request):
    """The first step of an auxiliary operation. Nothing happens until it is confirmed."""

    operation: Operation
    target: str


@value
class Confirm(Request):
    """The second step. The reason goes into the journal and must not be empty."""

    reason: str


@value
class Abandon(Request):
    """Drop the auxiliary operation that waits for its confirmation."""
