"""What the box knows about one train, its orders and its journey."""

from __future__ import annotations

from collections import deque
from dataclasses import field
from enum import Enum, auto
from math import inf
from typing import NamedTuple

from stellwerk.dispatch.frontier import Escorting
from stellwerk.driving.course import performance
from stellwerk.driving.driver import Driver
from stellwerk.driving.odometer import Odometer, Reading
from stellwerk.dynamics.curve import Curve
from stellwerk.dynamics.limits import Performance, Section
from stellwerk.dynamics.plan import Style
from stellwerk.interlocking.search import Body, Way, turned_body
from stellwerk.model.notes import Note
from stellwerk.model.requests import Order, Uncouple
from stellwerk.model.stock import Loco, Train
from stellwerk.model.track import Passage, Port
from stellwerk.model.units import Metres, MetresPerSecond, Seconds
from stellwerk.model.value import mutable


class Frame(NamedTuple):
    """A train's body on its odometer's axis."""

    body: Body
    origin: Metres  # where the first passage begins
    head: Metres

    @property
    def end(self) -> Metres:
        return self.origin + sum(passage.length for passage in self.body)

    def turned(self, length: Metres) -> Frame:
        """After a reversal the old tail is the head, and the odometer counts on from the same reading."""
        return Frame(turned_body(self.body), self.head - length - (self.end - self.head), self.head)


class Cap(NamedTuple):
    """A speed limit of the journey's own."""

    start: Metres
    end: Metres
    speed: MetresPerSecond


class Stock(NamedTuple):
    """A train and what it can do."""

    train: Train
    rates: Performance
    speeds: tuple[MetresPerSecond, ...]  # those that its loco can hold, from 0


class Pace(NamedTuple):
    style: Style = "fastest"
    time: Seconds | None = None  # from departure to arrival
    min_hold: Seconds = 0.0

    def slows(self, rates: Performance) -> bool:
        """Whether the run can differ from the fastest at constant rates."""
        timed = self.style == "economic" and self.time is not None
        return timed or self.style == "stepped" or rates.physics is not None


class Plan(NamedTuple):
    goal: str  # a block
    turn: bool  # it sets off the other way
    ahead: tuple[Passage, ...]  # what follows the passage under the head, reversals included
    stop: Metres | None = None  # shunting only: where the head stops
    caps: tuple[Cap, ...] = ()
    vehicles: Metres | None = None  # shunting only: where others stand in the way
    leaves: bool = False  # the goal is a border block, and the train runs on through it

    @property
    def shunting(self) -> bool:
        return self.stop is not None


class Wait(NamedTuple):
    obstacle: Note


class Never(NamedTuple):
    obstacle: Note


@mutable
class Ticket:
    """An order in a train's queue."""

    number: int | None  # None for a train that runs by itself
    order: Order
    via: tuple[str, ...] = ()  # those still to be passed
    obstacle: Note | None = None
    best: tuple[Body, Way] | None = None  # from this place, the way on an empty layout
    departed: Seconds | None = None


@mutable
class Journey:
    number: int
    ticket: Ticket | None  # None under the throttle
    plan: Plan
    start: Frame
    stock: Stock  # as it set off
    pace: Pace
    ahead: tuple[Passage, ...]  # the part of the way that is not yet locked
    caps: list[Cap] = field(default_factory=list)
    approach_cap: Cap | None = None  # in the last locked block, for a short overlap
    throttle_cap: Cap | None = None
    setting: bool = False  # it holds track that it is not yet cleared for
    rests: bool = False  # it stands at the end of its route, and needs the next stage
    turned: bool = False  # it has reversed and not yet moved
    may_foul: str | None = None  # it has reversed with its tail perhaps still as far back as this element
    stop_short: Metres | None = None  # it is cancelled, and brakes to here
    creep_to: Metres | None = None  # its tail was not clear at the stop place
    aimed_with: object = None  # what the stop depended on when it was last chosen
    ceiling: list[Section] | None = None  # the limits that give it its pace; None until planned
    parts_at: Seconds | None = None  # the uncoupler has been pulsed, and has done its work by then
    trace: list[tuple[Metres, MetresPerSecond]] = field(default_factory=list)
    times: list[Seconds] = field(default_factory=list)  # of each point of the trace
    distance: Metres | None = None  # once it has ended
    curve: Curve | None = None  # worked out when somebody looks
    granted: int | None = None  # of a train that runs by itself: how much of ``ahead`` it may lock
    asks_at: Metres | None = None  # where it asks for more; None until worked out
    starts_at: Seconds = -inf
    due: Seconds | None = None  # when it is to arrive
    gates: tuple[tuple[frozenset[str], Seconds], ...] = ()  # blocks that it is to pass, and when
    first_speed: MetresPerSecond = 0.0  # if it took over from another journey on the move
    limit_cap: Cap | None = None  # the train's own speed limit
    pause_at: Metres | None = None  # it brakes to here, since the lab clock is paused

    @property
    def promised(self) -> tuple[Passage, ...]:
        """What it will lock for certain. The rest of ``ahead`` is only its likeliest way."""
        return self.ahead[: self.granted]

    @property
    def runs_on(self) -> bool:
        """The route that it holds ends at a neighbour's."""
        return self.plan.leaves and not self.ahead and self.stop_short is None

    @property
    def uncoupling(self) -> Uncouple | None:
        return self.ticket.order if self.ticket and isinstance(self.ticket.order, Uncouple) else None

    @property
    def all_caps(self) -> list[Cap]:
        return [*self.caps, *filter(None, (self.approach_cap, self.throttle_cap, self.limit_cap))]


class Presence(Enum):
    UNCHECKED = auto()  # at start-up
    PRESENT = auto()
    AWAITED = auto()  # no detector shows it
    DOUBTED = auto()  # it may be anywhere on the track that it holds, or beyond; only placing it helps


@mutable
class TrainState:
    train: Train
    loco: Loco | None
    driver: Driver | None
    odometer: Odometer
    presence: Presence
    placed_at: Seconds = -inf  # when the operator last did
    origin: Metres = 0.0  # where the path of its hold begins
    forward: bool = True  # it runs, or last ran, in the loco's forward direction
    driving: bool = False  # the driver has a stop place to reach
    step: int = 0  # the last that reached the loco
    asked: int = 0  # the last that was asked for; the guard may have held it back
    authority: Port | None = None
    mark: Metres = inf  # the reading at which the tracker next has to look
    correction: Metres = 0.0  # at the last sensor
    blur: Metres = 0.0  # how much further on than reckoned that sensor leaves it possible to be
    freed_at: dict[str, Reading] = field(default_factory=dict)  # when detectors fell, since that sensor
    flickered: set[str] = field(default_factory=set)  # detectors under it whose fall says little
    tallies: dict[str, int] = field(default_factory=dict)  # by each counting sensor on its path, this way
    uncounted: set[str] = field(default_factory=set)  # sensors that missed some of it, so cannot count it
    overhangs_until: Metres = -inf  # the reading by which the tail is past the last counted axle
    lost_touch: tuple[float, MetresPerSecond] | None = None  # when the link was lost, and at what speed
    may_be_on: set[str] = field(default_factory=set)  # after a crash; suspect until it is found
    throttle: MetresPerSecond | None = None  # None unless it is shunting
    speed_limit: MetresPerSecond | None = None
    alarms: set[int] = field(default_factory=set)  # those that hold it
    orders: deque[Ticket] = field(default_factory=deque)
    journey: Journey | None = None
    last_journey: Journey | None = None
    escort: Escorting | None = None

    @property
    def name(self) -> str:
        return self.train.name

    @property
    def top_speed(self) -> MetresPerSecond:
        return self.driver.top_speed if self.driver else 0.0

    @property
    def rates(self) -> Performance:
        assert self.loco
        return performance(self.train, self.loco, self.top_speed)

    def stock_for(self, plan: Plan) -> Stock:
        """Shunting takes no notice of physics."""
        assert self.driver
        rates = self.rates._replace(physics=None) if plan.shunting or plan.leaves else self.rates
        return Stock(self.train, rates, self.driver.speeds)

    @property
    def start_stop(self) -> bool:
        return self.loco is not None and self.loco.start_stop

    @property
    def forward_only(self) -> bool:
        return self.loco is not None and self.loco.forward_only

    @property
    def held(self) -> bool:
        return bool(self.alarms) or self.presence is not Presence.PRESENT
