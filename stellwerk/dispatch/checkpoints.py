"""The counting sensors on the track that a train holds, and how far each has counted it."""

from collections.abc import Iterator
from typing import NamedTuple

from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import TrainState
from stellwerk.model.layout import Sensor
from stellwerk.model.units import Metres


class Checkpoint(NamedTuple):
    train: TrainState
    sensor: Sensor
    beyond: int  # the passage of the train's path that begins there
    at: Metres  # on the train's odometer

    @property
    def expected(self) -> int:
        return self.train.train.count(self.sensor.counts) * (1 if self.sensor.totals else 2)

    @property
    def counted(self) -> int:
        return self.train.tallies.get(self.sensor.name, 0)

    @property
    def unsure(self) -> bool:
        return self.sensor.name in self.train.uncounted

    @property
    def open(self) -> bool:
        """More of the train has yet to pass."""
        return self.counted < self.expected

    @property
    def clear_at(self) -> Metres:
        """Where the head is when the tail passes."""
        return self.at + self.train.train.length


def checkpoints(plant: Plant, train: TrainState) -> Iterator[Checkpoint]:
    """From the rear. The two outer ends of the path have none, as the train may not pass them."""
    if counters := plant.layout.counters:
        at = train.origin
        for index, passage in enumerate(plant.hold(train).path):
            for sensor in counters.get(passage.entry, ()) if index else ():
                yield Checkpoint(train, sensor, index, at)
            at += passage.length


def outposts(plant: Plant, train: TrainState) -> Iterator[Checkpoint]:
    """Those at the open end of the border block that its path leads out through."""
    layout, path = plant.layout, plant.hold(train).path
    if layout.borders.get(path[-1].element) == path[-1]:
        for sensor in layout.counters.get(path[-1].exit, ()):
            if not (
                sensor.counts == "axles" and train.loco and train.loco.stepless
            ):  # nobody knows its axles
                yield Checkpoint(train, sensor, len(path) - 1, plant.boundary(train, len(path)))


def passing(plant: Plant, sensor: Sensor) -> Checkpoint | None:
    """That of the one train that has the right to pass this sensor now."""
    assert sensor.at
    trains = (plant.trains[name] for name in plant.locks.paths.get(sensor.at.element, ()))
    found = [point for train in trains for point in checkpoints(plant, train) if point.sensor is sensor]
    # Only rakes in a shunting area can share a joint.
    return max(found, key=lambda point: (point.train.journey is not None, point.open), default=None)


def turn_tallies(plant: Plant, train: TrainState) -> None:
    """Before a reversal: what has passed is what will have to pass back."""
    head = plant.hold(train).head
    train.tallies = {
        point.sensor.name: 0 if point.unsure else point.expected - point.counted
        for point in checkpoints(plant, train)
        if point.beyond <= head
    }


def forget_passed(plant: Plant, train: TrainState) -> None:
    """After the path has shrunk."""
    if train.tallies or train.uncounted:
        left = {point.sensor.name for point in (*checkpoints(plant, train), *outposts(plant, train))}
        train.tallies = {name: count for name, count in train.tallies.items() if name in left}
        train.uncounted &= left
