"""Moving block: which train is ahead of which, and how sure each is of its place."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from stellwerk.dispatch.state import TrainState
from stellwerk.driving.course import OFF_THE_JOINT
from stellwerk.driving.odometer import Odometer
from stellwerk.interlocking.sharing import SharingChecks
from stellwerk.model.track import Passage, Port
from stellwerk.model.units import Metres

if TYPE_CHECKING:
    from stellwerk.dispatch.plant import Plant

# How far the reckoning may be out whatever the odometer's margin, as a share of the run since its last edge.
_LEAST_DOUBT = 0.01
_NEVER_LEARNED = 0.3
_SAME_PLACE: Metres = 0.01


class Leader(NamedTuple):
    """The next train on a follower's route. Places are readings of the follower's odometer."""

    train: TrainState
    first: int  # the first passage of the follower's path that it stands on
    rear: Metres  # where that begins
    offset: Metres | None  # what turns its own readings into the follower's; None if it faces the other way


def before_reversal(way: Sequence[Passage]) -> int:
    """How many passages it has up to its first reversal, or in all."""
    return next((n for n, (a, b) in enumerate(pairwise(way), 1) if b == a.reversed()), len(way))


class Convoy:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._leeway: dict[str, tuple[Odometer, Metres]] = {}

    @property
    def checks(self) -> SharingChecks:
        assert self._plant.interlocking.sharing
        return self._plant.interlocking.sharing

    def may_follow(self, train: str, leader: str, element: str) -> bool:
        follower, other = self._plant.trains[train], self._plant.trains[leader]
        section = self.checks.section(element)
        return not follower.start_stop and self.leads(other) and self.stays_on(other).isdisjoint(section)

    def leads(self, train: TrainState) -> bool:
        """It is on its way, and nothing is known that would stop it short."""
        journey = train.journey
        if journey is None or journey.plan.shunting or journey.stop_short is not None:
            return False
        return not (train.held or train.start_stop)

    def stays_on(self, train: TrainState) -> set[str]:
        """Where it will stand when it arrives or reverses, and the track that it comes back to."""
        path = self._plant.hold(train).path
        way = (*path, *(train.journey.promised if train.journey else ()))
        end = before_reversal(way)
        found = {passage.element for passage in way[end:]}
        found |= {p.element for p in way[len(path) : end]} & {p.element for p in path}
        left = train.train.length + self._plant.layout.settings.stop_margin - _SAME_PLACE
        for passage in reversed(way[:end]):
            found.add(passage.element)
            if (left := left - passage.length) <= 0:
                break
        return found

    def is_ahead(self, train: str, other: str, passage: Passage) -> bool:
        trains = self._plant.trains
        return self._middle(trains[other], passage) > self._middle(trains[train], passage)

    def leader(self, train: TrainState) -> Leader | None:
        plant, hold = self._plant, self._plant.hold(train)
        found = list(self.checks.leaders(train.name, hold.path[hold.head :]))
        if not found:
            return None
        index = hold.head + found[0][0]
        passage, rear = hold.path[index], plant.boundary(train, index)
        there = (plant.trains[name] for n, name in found if n == found[0][0])
        other = min(there, key=lambda other: self._middle(other, passage))
        body = plant.hold(other).body
        offset = rear - plant.boundary(other, body.index(passage)) if passage in body else None
        return Leader(other, index, rear, offset)

    def is_shut_in(self, train: TrainState) -> bool:
        """Its track ends where that of the train ahead does, so it can get on only after that one."""
        last = self._plant.hold(train).path[-1]
        leader = self.leader(train) if self.checks.is_shared(train.name, last.element) else None
        return (
            leader is not None and leader.offset is not None and last.element in self.stays_on(leader.train)
        )

    def route_changed(self, train: TrainState) -> None:
        """Trains may now follow it, or no longer."""
        plant = self._plant
        plant.track_freed()
        for passage in plant.hold(train).body:
            for name in plant.locks.paths[passage.element]:
                if name != train.name:
                    plant.wake(plant.trains[name])

    def others_on(self, train: TrainState, element: str) -> Iterator[TrainState]:
        """The other trains that stand on this element's detector."""
        names = dict.fromkeys(self._plant.locks.trains_on(self.checks.section(element)))
        return (self._plant.trains[name] for name in names if name != train.name)

    def shares(self, train: TrainState, element: str) -> bool:
        return train.throttle is None and any(self.others_on(train, element))

    def next_to_pass(self, port: Port) -> str | None:
        """The foremost of the trains that have yet to leave an element by this port."""
        plant, coming = self._plant, []
        for name, passage in plant.locks.paths.get(port.element, {}).items():
            train, hold = plant.trains[name], plant.locks.holds[name]
            if passage.exit == port and (index := hold.path.index(passage)) >= hold.head:
                coming.append((plant.boundary(train, index) - train.odometer.position(plant.now), name))
        return min(coming)[1] if coming else None

    def reach(self, train: TrainState) -> Metres:
        """How much further on than reckoned a train can be."""
        return self.doubt(train) + train.odometer.lead

    def doubt(self, train: TrainState) -> Metres:
        """How much further back it can be."""
        plant, odometer = self._plant, train.odometer
        share = _LEAST_DOUBT if plant.layout.settings.learning else _NEVER_LEARNED
        doubt = max(odometer.margin(plant.now), share * abs(odometer.position(plant.now) - odometer.fixed_at))
        return doubt + max(odometer.slack, self.leeway(train)) + train.blur

    def leeway(self, train: TrainState) -> Metres:
        """The doubt of a train that was restored, and has passed no sensor since."""
        restored, leeway = self._leeway.get(train.name, (None, 0.0))
        return leeway if restored is train.odometer and not train.odometer.fixed_at else 0.0

    def was_seen_at(self, train: TrainState, joint: Metres) -> bool:
        """An edge has shown its head there, or further on."""
        return bool(train.odometer.fixed_at) and train.odometer.fixed_at >= joint - OFF_THE_JOINT

    def is_new(self, train: TrainState) -> bool:
        """Its loco is on its first trip, and needs every edge that it can get."""
        known = self._plant.calibrations.get(train.loco.name) if train.loco else None
        return known is not None and known.trips <= 1 and not known.as_declared

    def restored(self, train: TrainState) -> None:
        """Its doubt is not stored. So unless it is at a stop place, it may be anywhere in its block."""
        frame = self._plant.frame(train)
        rooms = frame.end - frame.head, frame.head - train.train.length - frame.origin
        if all(abs(room - self._plant.layout.settings.stop_margin) > _SAME_PLACE for room in rooms):
            self._leeway[train.name] = train.odometer, max(rooms) + train.odometer.slack

    def _middle(self, train: TrainState, passage: Passage) -> Metres:
        """From the entry of an element that it stands on. One whose head has left it is beyond all on it."""
        plant, hold = self._plant, self._plant.hold(train)
        index = next(n for n, own in enumerate(hold.path) if own.element == passage.element)
        head = train.odometer.position(plant.now) - plant.boundary(train, index)
        middle = head - train.train.length / 2
        if index < hold.head:
            middle = max(middle, passage.length - train.train.length / 2)
        return middle if hold.path[index].enter == passage.enter else passage.length - middle
