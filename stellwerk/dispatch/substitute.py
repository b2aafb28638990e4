"""The substitute signal Zs 1: one train may enter track that only its detector holds occupied."""

from collections.abc import Iterator
from contextlib import contextmanager

from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import TrainState
from stellwerk.interlocking.routes import routes_from
from stellwerk.model.commands import DeclareClear


@contextmanager
def lending(plant: Plant, train: TrainState) -> Iterator[None]:
    """While a way is chosen for a train that stands before a Zs 1, the routes from there count as free."""
    sensors: set[str] = set()
    if plant.signals.substitutes:
        head = plant.hold(train).body[-1]
        starts = (start for start in (head, head.reversed()) if start.exit in plant.signals.substitutes)
        elements = (
            p.element for start in starts for r in routes_from(plant.layout.track, start) for p in r.passages
        )
        sensors = {
            plant.layout.detector.get(element, "") for element in elements
        } & plant.vacancy.unidentified
    sensors = {sensor for sensor in sensors if plant.vacancy.reads_occupied(sensor)}
    for sensor in sensors:
        plant.vacancy.vouch(sensor)
    try:
        yield
    finally:
        used = (
            {plant.layout.detector.get(passage.element) for passage in plant.hold(train).ahead}
            if sensors
            else ()
        )
        for sensor in sorted(sensors):
            if sensor in used:
                plant.lent.add(sensor)
                plant.send(DeclareClear(sensor))
            else:
                plant.vacancy.doubt(sensor)
