"""Locking and releasing a shunting area."""

from collections.abc import Iterable

from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import Never, TrainState, Wait
from stellwerk.interlocking.routes import routes_from
from stellwerk.model import border_notes, news, refusals
from stellwerk.model.notes import Note
from stellwerk.model.stock import SHUNTING_SPEED
from stellwerk.model.track import Port


def begin_shunting(plant: Plant, train: TrainState, named: Iterable[str], order: int) -> Wait | Never | None:
    """Locks the area, in place of any that the train had."""
    if train.start_stop:
        return Never(refusals.NO_REVERSE_GEAR(train.name))
    if train.driver and train.driver.slowest > SHUNTING_SPEED + 1e-6:
        return Never(refusals.TOO_FAST_TO_SHUNT(train.name))
    area = _completed(plant, {*named, *(passage.element for passage in plant.hold(train).path)})
    if flaw := _flaw(plant, train, area):
        return Never(flaw)
    for element in area:
        if obstacle := _obstacle(plant, train, element):
            return Wait(obstacle)
    _release(plant, train)
    plant.locks.areas.update(dict.fromkeys(area, train.name))
    train.throttle = 0.0
    head = plant.hold(train).body[-1].element
    plant.tell(news.AREA_LOCKED(train.name, head, elements=", ".join(area), order=order))
    return None


def end_shunting(plant: Plant, train: TrainState, order: int | None = None) -> None:
    _release(plant, train)
    train.throttle = None
    plant.tell(news.AREA_RELEASED(train.name, order=order))


def _release(plant: Plant, train: TrainState) -> None:
    for element in plant.locks.area_of(train.name):
        del plant.locks.areas[element]
    plant.track_freed()


def _completed(plant: Plant, named: set[str]) -> list[str]:
    """With the points between its blocks, and all that its detectors cover."""
    track = plant.layout.track
    area = set(named)
    for block in named & track.blocks.keys():
        for start in track.blocks[block].passages():
            for route in routes_from(track, start):
                if route.passages[-1].element in named:
                    area.update(passage.element for passage in route.passages)
    return sorted({mate for element in area for mate in plant.checks.section(element)})


def _flaw(plant: Plant, train: TrainState, area: list[str]) -> Note | None:
    track, detector = plant.layout.track, plant.layout.detector
    reached = [plant.hold(train).body[-1].element]
    for element in reached:  # grows
        for port in track.elements[element].ports:
            far = track.links.get(Port(element, port))
            if far is None or far.element in reached:
                continue
            if far.element in area:
                reached.append(far.element)
            elif not (element in detector or far.element in detector or far in plant.layout.counters):
                return refusals.AREA_UNBOUNDED(train.name, element)
    sections = {mate for element in reached for mate in plant.checks.section(element)}
    return next(
        (refusals.AREA_APART(train.name, element) for element in area if element not in sections), None
    )


def _obstacle(plant: Plant, train: TrainState, element: str) -> Note | None:
    """Other rakes may stand in the area, as long as they have no journey."""
    name, checks = train.name, plant.checks
    if element in plant.locks.borders and not plant.locks.stands_on(name, element):
        return border_notes.BARRED(name, element)
    if any(
        plant.trains[other].journey or plant.trains[other].held
        for other in plant.locks.paths.get(element, ())
    ):
        return checks.held(name, element)
    for other, lie in plant.locks.flanks.get(element, {}).items():
        return refusals.FLANK(name, element, other=other, lie=lie.value)
    return checks.in_area(name, element) or checks.in_overlap(name, element) or checks.occupied(name, element)
