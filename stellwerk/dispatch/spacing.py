"""Moving block: keeps each train able to stop behind the next, even if that one stood still at once."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from stellwerk.dispatch.convoy import Convoy, Leader
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import Journey, Presence, TrainState
from stellwerk.dynamics.limits import Section, braking_distance
from stellwerk.model import refusals
from stellwerk.model.units import Metres, Seconds

MARGIN: Metres = 10.0  # behind a tail, on top of the stop margin
_LOOK_EVERY: Seconds = 0.5
_UNKNOWN_LAG: Seconds = 0.5  # by which any loco may be behind its steps
_ROOM_TO_GATHER_SPEED = (1.5, 10.0)  # s and m beyond the braking distance; else the steps would hunt
_WORTH_STARTING: Metres = 0.5
_SHORTEST_RUN: Metres = 50.0
_SHORT_BLOCK: Metres = 300.0


class _Aim(NamedTuple):
    """What the driver would go by with no train ahead."""

    limits: Sequence[Section]
    stop: Metres


class Spacing:
    def __init__(self, plant: Plant, convoy: Convoy) -> None:
        self._plant = plant
        self._convoy = convoy
        self._aims: dict[str, _Aim] = {}  # of the trains that had another ahead at the last look
        self._due: set[str] = set()

    def holds_up(self, train: TrainState) -> bool:
        return train.name in self._aims

    def restrain(self, train: TrainState, limits: Sequence[Section], stop: Metres) -> None:
        """The driver has just been given these. Takes back what the train ahead leaves no room for."""
        plant, driver, journey = self._plant, train.driver, train.journey
        self._due.discard(train.name)
        leader = self._convoy.leader(train) if journey and not journey.plan.shunting else None
        if driver is None or leader is None:
            self._aims.pop(train.name, None)
            return
        self._aims[train.name] = _Aim(limits, stop)
        plant.agenda.set(plant.now + _LOOK_EVERY, self._look, train.name)
        limit = self.authority(train, leader)
        if limit >= stop:
            return
        position, speed = train.odometer.position(plant.now), train.odometer.speed
        faster = next((v for v in driver.speeds if v > speed), speed)
        time, distance = _ROOM_TO_GATHER_SPEED
        if limit - position < braking_distance(faster, train.rates.deceleration) + faster * time + distance:
            limits = [section._replace(speed=min(section.speed, speed)) for section in limits]
            limit = limit if speed else min(limit, position)
        driver.aim(limits, limit)

    def look_again(self, train: TrainState) -> None:
        if train.name in self._due and train.driver and (aim := self._aims.get(train.name)):
            train.driver.aim(*aim)
            self.restrain(train, *aim)

    def wait(self, train: TrainState, journey: Journey) -> Seconds | None:
        """For a follower that stands: when to look again, or None if its run ends here."""
        plant, hold = self._plant, self._plant.hold(train)
        assert train.driver
        leader = self._convoy.leader(train)
        if leader is None:
            self._due.add(train.name)
            self.look_again(train)
        room = train.driver.stop - train.odometer.position(plant.now)
        train.driving = room > _WORTH_STARTING and journey.creep_to is None
        if train.driving:
            journey.rests = False
            if journey.ticket:
                journey.ticket.obstacle = None
            return plant.now
        if leader is None:
            return None
        runs_on = journey.promised and journey.promised[0] != hold.path[-1].reversed()
        if leader.train.journey is None and (runs_on or len(hold.path) == 1):
            return None
        obstacle = refusals.OCCUPIED(train.name, hold.path[leader.first].element, other=leader.train.name)
        if (ticket := journey.ticket) and ticket.obstacle != obstacle:
            ticket.obstacle = obstacle
            plant.tell(obstacle.with_details(order=ticket.number, waits=True))
        return inf

    def authority(self, train: TrainState, leader: Leader) -> Metres:
        """Where the reckoned head must be able to stop."""
        plant, odometer = self._plant, train.odometer
        position, doubt = odometer.position(plant.now), self._convoy.reach(train)
        if leader.train.presence is not Presence.PRESENT:
            return position
        growth = min(1.0, (doubt - odometer.doubt) / max(position - odometer.fixed_at, _SHORTEST_RUN))
        tail = min(
            self._off_points(train, leader, self._tail(leader)),
            self._kept_apart_at(train, leader, doubt, growth),
        )
        room = tail - plant.layout.settings.stop_margin - MARGIN - doubt - position
        return position + max(0.0, room) / (1 + growth)

    def _tail(self, leader: Leader) -> Metres:
        """The furthest back that it can be."""
        plant, other = self._plant, leader.train
        if leader.offset is None:
            return leader.rear
        hold, odometer = plant.hold(other), other.odometer
        head = odometer.position(plant.now) - self._convoy.doubt(other)
        head -= odometer.speed * max(odometer.lag, _UNKNOWN_LAG)
        for index in range(hold.head + 1, len(hold.path)):
            sensor = plant.vacancy.detector(hold.path[index].element)
            if sensor and sensor not in plant.vacancy.occupied:
                head = min(head, plant.boundary(other, index))
                break
        return max(leader.rear, head - other.train.length + leader.offset)

    def _off_points(self, train: TrainState, leader: Leader, tail: Metres) -> Metres:
        """Points and crossings take one train at a time."""
        plant, start = self._plant, leader.rear
        for passage in plant.hold(train).path[leader.first :]:
            if tail < start + passage.length:
                return tail if passage.element in plant.layout.track.blocks else start
            start += passage.length
        return tail

    def _kept_apart_at(self, train: TrainState, leader: Leader, doubt: Metres, growth: float) -> Metres:
        """The joint before a detector that is left to the leader, because one of the two needs its edge."""
        plant, hold = self._plant, self._plant.hold(train)
        position = train.odometer.position(plant.now)
        short = hold.path[leader.first].length <= _SHORT_BLOCK
        learning = self._convoy.is_new(train) or self._convoy.is_new(leader.train)
        if short and learning and leader.first > hold.head and leader.rear - position > doubt:
            return leader.rear
        last = hold.path[-1]
        entry = plant.boundary(train, len(hold.path) - 1)
        if (
            hold.ahead
            and entry - position > doubt
            and self._convoy.checks.is_shared(train.name, last.element)
        ):
            spare = last.length - train.train.length - plant.layout.settings.stop_margin
            if 2 * (doubt + growth * (entry - position)) > spare:  # it could not stop inside its last block
                return entry
        return inf

    def _look(self, name: str) -> None:
        plant = self._plant
        train = plant.trains.get(name)
        if train is None or train.journey is None or name not in self._aims:
            self._aims.pop(name, None)
            return
        if train.step and any(plant.vacancy.shows_a_stranger(p.element) for p in plant.hold(train).ahead):
            plant.halt(train)  # the train ahead has left something behind
        self._due.add(name)
        plant.wake(train)
