"""One train that is to leave through a border, from the first question to the neighbour."""

from dataclasses import replace
from enum import Enum, auto
from math import sqrt

from stellwerk.border.guests import Guest
from stellwerk.border.particulars import Particulars
from stellwerk.border.wire import Vigil
from stellwerk.dispatch.state import Frame, Journey, Plan, Ticket, TrainState
from stellwerk.model.notes import Note
from stellwerk.model.units import MetresPerSecond, from_kmh
from stellwerk.model.value import entity

_LEAST_SPEED = from_kmh(20)


class Stage(Enum):
    LISTING = auto()  # nothing is promised yet, so the neighbour may still send a train
    ASKING = auto()
    AGREED = auto()
    UNANSWERED = auto()  # the neighbour may or may not hold a route


@entity
class Departure:
    border: str
    train: TrainState
    ticket: Ticket
    track: str
    particulars: Particulars
    waits_for: Note
    stage: Stage = Stage.LISTING
    unit: str = ""
    own_unit: bool = False
    stellwerk: bool = False  # the neighbour knows the additions
    step: int = 0  # at which it crosses
    crossed: bool = False  # the neighbour offered a train meanwhile
    vigil: Vigil | None = None
    heard: bool = False  # the neighbour answers its polls
    lapsed: bool = False  # it once did not, so it may have been restarted
    told: int | None = None  # the step that the neighbour has asked of the unit

    @property
    def wanted(self) -> bool:
        return any(ticket is self.ticket for ticket in self.train.orders)

    @property
    def journey(self) -> Journey | None:
        journey = self.train.journey
        return journey if journey and journey.ticket is self.ticket else None


def particulars_of(train: TrainState, frame: Frame, guest: Guest | None, plan: Plan) -> Particulars:
    """As it will cross, at the speed that it can have reached by then."""
    assert train.loco
    start = frame.turned(train.train.length) if plan.turn else frame
    forward = train.forward != plan.turn
    speed = min(_gained(0.0, train, start.end - start.head), *(passage.speed for passage in start.body))
    for before, passage in zip((None, *plan.ahead), plan.ahead, strict=False):
        if before and passage == before.reversed():
            forward, speed = not forward, _gained(0.0, train, passage.length / 2 - train.train.length)
        elif passage.element != plan.goal:
            speed = _gained(speed, train, passage.length)
        speed = min(speed, passage.speed)
    speed = min(max(speed, _LEAST_SPEED), train.top_speed, *(p.speed for p in plan.ahead[-1:]))
    loco = replace(train.loco, speeds=train.odometer.speeds)
    if guest and loco.stepless:
        known = guest.known
        return Particulars(train.train, loco, forward, known.speed or 0.0, known.length, known.direction)
    return Particulars(train.train, loco, forward, speed)


def _gained(speed: MetresPerSecond, train: TrainState, distance: float) -> MetresPerSecond:
    return sqrt(speed**2 + 2 * train.rates.acceleration * max(0.0, distance))
