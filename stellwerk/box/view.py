"""An immutable picture of the box, for the desk and for reports."""

from collections.abc import Mapping
from dataclasses import field
from enum import StrEnum

from stellwerk.border.view import BorderView
from stellwerk.dynamics.curve import Curve
from stellwerk.model.aspects import Aspect
from stellwerk.model.notes import Note
from stellwerk.model.requests import Auxiliary, Direction, Operation, Order, Request
from stellwerk.model.stock import Span, Train
from stellwerk.model.timetable import Timetable
from stellwerk.model.track import Lie, Passage
from stellwerk.model.units import Metres, MetresPerSecond, Seconds
from stellwerk.model.value import value
from stellwerk.rules.view import RulesView


class Mode(StrEnum):
    OFFLINE = "offline"  # no command station
    STARTING = "starting"  # locos to 0, power on, hold time, check; also after Resume
    RUNNING = "running"
    STOPPED = "stopped"  # emergency stop; waits for Resume


class Occupancy(StrEnum):
    FREE = "free"
    OCCUPIED = "occupied"
    UNKNOWN = "unknown"


class Lock(StrEnum):
    NONE = "none"
    ROUTE = "route"
    OVERLAP = "overlap"
    SHUNTING = "shunting"


@value
class ElementView:
    occupancy: Occupancy = Occupancy.FREE
    lock: Lock = Lock.NONE
    holder: str | None = None  # the train that the lock is for
    passage: Passage | None = None  # the way through that is locked or stood on
    flank: bool = False  # points locked as flank protection
    moving: bool = False  # points on their way to the lie in View.lies
    clamped: bool = False
    closed: bool = False
    unidentified: bool = False  # occupied by something that is no known train


PLAIN = ElementView()


class Activity(StrEnum):
    STANDING = "standing"
    WAITING = "waiting"  # has an order that is blocked for now
    SETTING = "setting"  # its route is locked and the points are moving
    RUNNING = "running"
    SHUNTING = "shunting"
    COMING = "coming"  # a neighbour is sending it, and no sensor here has seen it yet
    HALTED = "halted"  # stopped by an alarm, or on its way by the emergency stop
    MISSING = "missing"  # no detector shows it where it should be


@value
class OrderView:
    number: int | None  # None for a rule's
    order: Order
    obstacle: Note | None  # what it waits for


@value
class JourneyView:
    """A train's present move, or its last one."""

    number: int
    to: str
    curve: Curve
    trace: tuple[tuple[Metres, MetresPerSecond], ...]  # (distance run, speed from there on)
    times: tuple[Seconds, ...]  # of each of those
    distance: Metres  # run so far
    finished: bool


@value
class TrainView:
    train: Train
    spans: tuple[Span, ...]  # from tail to head, in the direction that it runs or last ran
    forward: bool  # whether that is the loco's forward direction
    block: str  # the block under the head; on points, the last block under the train, else the points
    facing: str  # the port of ``block`` that the loco's forward direction points to
    speed: MetresPerSecond
    activity: Activity
    orders: tuple[OrderView, ...]  # the present one first
    journey: JourneyView | None
    throttle: MetresPerSecond | None  # while it holds a shunting area: signed, as in Throttle


@value
class Remedy:
    """One step of a recovery. It has a request to send, or a train to place, or is done by hand."""

    text: str
    done: bool = False
    button: str = ""
    request: Request | None = None
    place: tuple[str | None, str | None] | None = None  # open the place form for (train or a new one, block)


@value
class AlarmView:
    number: int
    time: Seconds
    note: Note
    remedies: tuple[Remedy, ...]  # in order; the last one ends the alarm


@value
class CountView:
    """A counting sensor. The counts are of vehicles or axles, and 0 while no train is due."""

    active: bool | None  # None while it gives no reading
    counted: int = 0
    expected: int = 0


@value
class DutyView:
    """A train that has a timetable, or a circuit. Times are those of the lab clock."""

    timetabled: bool  # it has calls of its timetable left
    number: str
    next_place: str | None  # None once its timetable is done, if it has no circuit
    next_call: int  # how many of its timetable's calls it has reached, or left out at the start
    delay: Seconds | None  # as last measured, or more if it is overdue since; None before the first time
    leaves_at: Seconds | None  # while it dwells
    waits_for: Note | None
    held: bool
    by_hand: bool
    direction: Direction
    circuit_index: int | None = None  # which of its circuit's places ``next_place`` is; None while timetabled


@value
class TrafficView:
    clock: Seconds = 0.0  # the time of day, counting on past midnight
    paused: bool = False
    automatic: bool = False
    pass_through: bool = False
    stopped: frozenset[Direction] = frozenset()
    timetable: Timetable | None = None  # as it is run: on the clock's day, and rows for one stop joined
    duties: Mapping[str, DutyView] = field(default_factory=dict)


@value
class View:
    time: Seconds
    mode: Mode
    elements: Mapping[str, ElementView]  # only those that differ from PLAIN
    lies: Mapping[str, Lie]  # points that are missing here lie unknown
    aspects: Mapping[str, Aspect]  # signals that are missing here show stop
    trains: Mapping[str, TrainView]
    alarms: tuple[AlarmView, ...]  # the open ones, oldest first
    pending: Auxiliary | None  # waits for Confirm
    counters: Mapping[Operation, int]
    counts: Mapping[str, CountView]  # only the sensors that are not idle
    traffic: TrafficView = field(default_factory=TrafficView)
    held_signals: frozenset[str] = frozenset()
    rules: RulesView = field(default_factory=RulesView)
    accessories: Mapping[str, bool] = field(default_factory=dict)  # only those that have been switched
    borders: Mapping[str, BorderView] = field(default_factory=dict)


@value
class CalibrationView:
    """What has been learned about a loco."""

    speeds: tuple[MetresPerSecond, ...]  # in force, at every step
    sigmas: tuple[MetresPerSecond, ...]  # their standard deviations
    lag: Seconds
    trips: int
    stop_errors: tuple[Metres, ...]  # the last few, each as the first sensor of the next trip found it
    as_declared: bool  # the sensors bear out the declared table
    learned: bool  # they have refuted it; with neither, there is no evidence yet


@value
class Preview:
    """What a move would do if it were asked for now."""

    passages: tuple[Passage, ...] = ()  # in running order, without the start block
    reversals: tuple[str, ...] = ()  # the blocks where it reverses on the way
    curve: Curve | None = None  # None if the move can never be made
    obstacle: Note | None = None  # why it would wait, or can never be made
    warning: Note | None = None  # it would leave trains that run by themselves with no way on
