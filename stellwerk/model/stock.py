"""Locos, trains, and where a train stands."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal, NamedTuple

from stellwerk.model.track import Block, Passage
from stellwerk.model.traction import Physics, Traction, Wagons, mixed, train_physics
from stellwerk.model.units import Metres, MetresPerSecond, MetresPerSecond2, from_kmh
from stellwerk.model.value import value
from stellwerk.model.wiring import Station

TrainKind = Literal["goods", "passenger"]

TOP_STEP = {14: 14, 28: 28, 128: 126}
SHUNTING_SPEED = from_kmh(25)
COUPLING_SPEED = from_kmh(10)


@value
class Loco:
    name: str
    address: int
    max_speed: MetresPerSecond
    steps: int  # the DCC mode: 14, 28 or 128
    speeds: tuple[MetresPerSecond, ...]  # the declared speed at every step from 0 to the top; never falling
    max_step: int
    acceleration: MetresPerSecond2 = 0.8
    deceleration: MetresPerSecond2 = 0.8
    functions_on: tuple[int, ...] = ()
    station: Station = "z21"  # on mqtt it knows only start and stop: every step has the same speed
    traction: Traction | None = None
    guest: bool = False  # a neighbour's, driven through its train unit
    stepless: bool = False  # that unit knows only stop and the two directions

    @property
    def start_stop(self) -> bool:
        return self.stepless or self.station == "mqtt"

    @property
    def forward_only(self) -> bool:
        return self.station == "mqtt"


@value
class Train:
    """Coupled vehicles. The front is the end that the loco's forward direction points to."""

    name: str
    vehicles: tuple[Metres, ...]  # lengths, from the front
    loco: str | None = None  # None for loose wagons
    loco_index: int = 0  # which of the vehicles is the loco
    kind: TrainKind = "goods"
    priority: int = 0
    axles: int | None = None
    circuit: tuple[str, ...] = ()
    dwell: float | None = None
    wagons: Wagons | None = None

    @property
    def length(self) -> Metres:
        return sum(self.vehicles)

    @property
    def wagon_length(self) -> Metres:
        return self.length - (self.vehicles[self.loco_index] if self.loco else 0.0)

    def count(self, what: str | None) -> int:
        """Of vehicles or axles. A vehicle has four axles unless the train says otherwise."""
        return (self.axles or 4 * len(self.vehicles)) if what == "axles" else len(self.vehicles)


def physics_of(train: Train, loco: Loco) -> Physics | None:
    """None for a loco with no mass and tractive effort, and for one that knows only start and stop."""
    if loco.traction is None or loco.start_stop:
        return None
    wagons = train.wagons or Wagons()
    return train_physics(loco.traction, wagons, train.wagon_length, train.kind == "passenger")


def coupled_wagons(one: Train, other: Train) -> Wagons | None:
    """The ``wagons`` of the train that two make, of which at most one has a loco."""
    if one.wagons == other.wagons:
        return one.wagons
    return mixed([(train.wagons or Wagons(), train.wagon_length) for train in (one, other)])


class Span(NamedTuple):
    """A stretch of a passage, measured from where the passage is entered."""

    passage: Passage
    start: Metres
    end: Metres

    def reversed(self) -> Span:
        length = self.passage.length
        return Span(self.passage.reversed(), length - self.end, length - self.start)


def turned(spans: Iterable[Span]) -> tuple[Span, ...]:
    """The same stretch of track, described in the other direction."""
    return tuple(span.reversed() for span in spans)[::-1]


@value
class Placed:
    """A train and the track under it, from its rear to its front."""

    train: Train
    spans: tuple[Span, ...]


def fits(length: Metres, block: Block, margin: Metres) -> bool:
    """Whether the block holds a whole train plus the stop margin."""
    return length + margin <= block.length + 1e-6


def place_in(train: Train, block: Block, facing: str, margin: Metres) -> Placed:
    """The train with its front ``margin`` short of the block end that it faces."""
    front = block.length - margin
    return Placed(train, (Span(block.towards(facing), max(0.0, front - train.length), front),))
