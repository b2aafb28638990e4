"""The substitute signal Zs 1: one train may enter track that only its sensors hold occupied."""

from collections.abc import Iterator
from contextlib import contextmanager

from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import TrainState
from stellwerk.interlocking.routes import routes_from
from stellwerk.model.commands import DeclareClear


@contextmanager
def lending(plant: Plant, train: TrainState) -> Iterator[None]:
    """While a way is chosen for a train that stands before a Zs 1, the routes from there count as free."""
    vacancy, detector = plant.vacancy, plant.layout.detector
    elements = _behind_substitutes(plant, train)
    sensors = {detector.get(element, "") for element in elements} & vacancy.unidentified
    sensors = {sensor for sensor in sensors if vacancy.reads_occupied(sensor)}
    suspect = elements & vacancy.suspect
    for sensor in sensors:
        vacancy.vouch(sensor)
    vacancy.suspect -= suspect
    try:
        yield
    finally:
        used = {passage.element for passage in plant.hold(train).ahead} if elements else set()
        for sensor in sorted(sensors):
            if used.intersection(plant.layout.sensors[sensor].covers):
                plant.lent.add(sensor)
                plant.send(DeclareClear(sensor))
            else:
                vacancy.doubt(sensor)
        vacancy.suspect |= suspect
        if lent := suspect & used:
            plant.lent_track |= lent
            plant.reset(lent)


def _behind_substitutes(plant: Plant, train: TrainState) -> set[str]:
    head, track = plant.hold(train).body[-1], plant.layout.track
    starts = (start for start in (head, head.reversed()) if start.exit in plant.signals.substitutes)
    return {p.element for start in starts for route in routes_from(track, start) for p in route.passages}
