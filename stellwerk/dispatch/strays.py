"""Whether an unexpected sensor has seen a train that stuck points sent off its route."""

from collections.abc import Iterable, Iterator

from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.pointsman import Pointsman
from stellwerk.dispatch.state import Presence, TrainState
from stellwerk.model import alarms
from stellwerk.model.layout import Sensor
from stellwerk.model.track import Passage


def blame_points(plant: Plant, pointsman: Pointsman, sensor: Sensor) -> bool:
    """Raises the alarm if so."""
    track = plant.layout.track
    if sensor.at:
        sides = filter(None, (sensor.at, track.links.get(sensor.at)))
        outwards = [passage for port in sides for passage in track.entering(port)]
    else:
        own = (passage for element in sensor.covers for passage in track.elements[element].passages())
        outwards = [beyond for passage in own for beyond in track.after(passage)]
    for train, points in _strayed(plant, outwards):
        note = alarms.OFF_ROUTE(train.name, points, reached=sensor.element, sensor=sensor.name)
        plant.alarm(note, train, Presence.DOUBTED)
        pointsman.forget(points)
        return True
    return False


def _strayed(plant: Plant, first: Iterable[Passage]) -> Iterator[tuple[TrainState, str]]:
    """Trains that would have come this way had points under them lain the other way."""
    layout, outwards = plant.layout, list(first)
    seen = set(outwards)
    for back in outwards:  # grows through track where a train would show no edge
        taken = back.reversed()
        for name, held in plant.locks.paths.get(back.element, {}).items():
            train = plant.trains[name]
            if held.enter == taken.enter and held.leave != taken.leave and _may_be_on(plant, train, held):
                yield train, back.element
        if back.element not in layout.detector and all(s.totals for s in layout.counters.get(back.exit, ())):
            further = [passage for passage in layout.track.after(back) if passage not in seen]
            seen.update(further)
            outwards += further


def _may_be_on(plant: Plant, train: TrainState, passage: Passage) -> bool:
    hold, odometer = plant.hold(train), train.odometer
    if train.journey is None or train.presence is not Presence.PRESENT:
        return train.journey is not None
    index = hold.path.index(passage)
    through = odometer.earliest(plant.now, plant.boundary(train, index) + passage.length / 2)
    return index <= hold.head + 1 and odometer.position(plant.now) >= through
