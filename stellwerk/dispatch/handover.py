"""Moving block: one detector passes from a train to the next without reading free.

Then the leader's tail gives no fall and the follower's head no edge, and both go by their reckoning.
"""

from collections.abc import Callable, Iterable, Iterator
from math import inf

from stellwerk.dispatch.convoy import Convoy
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import Presence, TrainState
from stellwerk.driving.course import OFF_THE_JOINT
from stellwerk.model.commands import DeclareTrain
from stellwerk.model.track import Passage
from stellwerk.model.units import Metres

_BY_EYE: Metres = 3.0


class Handover:
    def __init__(self, plant: Plant, convoy: Convoy, enter: Callable[[TrainState, int], None]) -> None:
        self._plant = plant
        self._convoy = convoy
        self._enter = enter

    def first_in_line(self, holders: list[TrainState], sensor: str) -> list[TrainState]:
        """Without the trains that would have had to pass another to reach this detector."""
        coming = {t.name: gap for t in holders if (gap := self._gap(t, sensor)) < inf}
        first = min(coming, key=coming.__getitem__, default=None)
        return [train for train in holders if train.name == first or train.name not in coming]

    def displaced_by(self, train: TrainState) -> TrainState | None:
        """The train ahead, if it still holds track behind this one's head."""
        hold = self._plant.hold(train)
        if hold.head == 0 or not self._convoy.checks.is_shared(train.name, hold.path[hold.head - 1].element):
            return None
        leader = self._convoy.leader(train)
        return leader.train if leader and leader.first == hold.head else None

    def may_show_another(self, train: TrainState, sensor: str) -> bool:
        element = self._plant.layout.sensors[sensor].element
        return self._convoy.shares(train, element) or any(self._may_be_on(train, sensor))

    def take_over(self, train: TrainState, sensor: str) -> bool:
        """A detector stays occupied behind the train. True if that is the head of the next."""
        for follower, index in self._may_be_on(train, sensor):
            self._enter(follower, index)
            self._plant.wake(follower)
            return True
        return False

    def stays(self, train: TrainState) -> None:
        """A train that gives up its route keeps what its head may have reached behind another."""
        hold = self._plant.hold(train)
        for index in range(hold.head + 1, len(hold.path)):
            if not (self._convoy.shares(train, hold.path[index].element) and self._may_reach(train, index)):
                return
            self._enter(train, index)

    def take_back(self, holders: Iterable[TrainState], sensor: str) -> None:
        """The detector reads free, so a head that was only reckoned to be on it is not there yet."""
        plant = self._plant
        for train in holders:
            hold, odometer = plant.hold(train), train.odometer
            index = hold.head + 1
            while index and plant.vacancy.detector(hold.path[index - 1].element) == sensor:
                index -= 1
            if not 0 < index <= hold.head or train.presence is not Presence.PRESENT:
                continue
            joint = plant.boundary(train, index)
            least = odometer.position(plant.now) - odometer.trail - self._convoy.doubt(train) - _BY_EYE
            if least < joint and not self._convoy.was_seen_at(train, joint):
                plant.locks.advance(train.name, head=index - 1, cleared=hold.cleared)
                odometer.slack = max(odometer.slack, self._convoy.leeway(train))
                if train.journey is None:
                    plant.interlocking.release_ahead(train.name)
                    odometer.move_to(plant.now, min(odometer.position(plant.now), joint - OFF_THE_JOINT))
                    plant.send(DeclareTrain(plant.placed(train), adrift=True))

    def draw_on(self, train: TrainState, sensor: str) -> None:
        """The detector reads free under a head that may be further on, unseen behind another train."""
        plant, hold, odometer = self._plant, self._plant.hold(train), train.odometer
        index = hold.head + 1
        if index > hold.cleared or plant.vacancy.detector(hold.body[-1].element) != sensor:
            return
        to_go = plant.boundary(train, index) + train.train.length - odometer.position(plant.now)
        unseen = self._convoy.shares(train, hold.path[index].element) and self._may_reach(train, index)
        if unseen and train.presence is Presence.PRESENT and to_go <= odometer.margin(plant.now):
            self._enter(train, index)

    def fell_for_another(self, train: TrainState, sensor: str) -> bool:
        """Whether some other tail may have been the last on this detector."""
        plant, covers = self._plant, self._plant.layout.sensors[sensor].covers
        own = [passage for passage in plant.hold(train).body if passage.element in covers]
        for other in self._others(train, sensor) if own else ():
            path = plant.hold(other).path
            last = max(n for n, passage in enumerate(path) if passage.element in covers)
            tail = other.odometer.position(plant.now) + self._convoy.reach(other) - other.train.length
            ahead = last < plant.hold(other).head and self._is_ahead(train, other, path[last])
            if tail > plant.boundary(other, last + 1) and not ahead:
                return True
        return False

    def forget(self, train: TrainState, left: Passage) -> None:
        """What a detector did behind a train says nothing when the train next comes by."""
        sensor = self._plant.vacancy.detector(left.element)
        if sensor and self._convoy.shares(train, left.element):
            train.freed_at.pop(sensor, None)
            train.flickered.discard(sensor)

    def _is_ahead(self, train: TrainState, other: TrainState, passage: Passage) -> bool:
        same_way = passage in self._plant.hold(train).body
        return same_way and self._convoy.is_ahead(train.name, other.name, passage)

    def _others(self, train: TrainState, sensor: str) -> list[TrainState]:
        plant = self._plant
        covers = plant.layout.sensors[sensor].covers
        names = dict.fromkeys(name for element in covers for name in plant.locks.paths.get(element, ()))
        return [plant.trains[name] for name in names if name != train.name]

    def _may_be_on(self, train: TrainState, sensor: str) -> Iterator[tuple[TrainState, int]]:
        for other in sorted(self._others(train, sensor), key=lambda other: self._gap(other, sensor)):
            if (index := self._index_ahead(other, sensor)) and self._may_reach(other, index):
                yield other, index

    def _may_reach(self, train: TrainState, index: int) -> bool:
        """No free detector lies before this passage, and the doubt covers the rest of the way."""
        plant, hold = self._plant, self._plant.hold(train)
        sensors = (
            plant.vacancy.detector(passage.element) for passage in hold.path[hold.head + 1 : index + 1]
        )
        furthest = train.odometer.position(plant.now) + self._convoy.reach(train) + _BY_EYE
        return furthest >= plant.boundary(train, index) and all(
            sensor is None or sensor in plant.vacancy.occupied for sensor in sensors
        )

    def _index_ahead(self, train: TrainState, sensor: str) -> int | None:
        return self._plant.hold(train).first_ahead(self._plant.layout.sensors[sensor].covers)

    def _gap(self, train: TrainState, sensor: str) -> Metres:
        index = self._index_ahead(train, sensor)
        return self._plant.boundary(train, index) - train.odometer.position(self._plant.now) if index else inf
