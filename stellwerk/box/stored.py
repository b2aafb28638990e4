"""What survives a restart, in the form of the event that starts the next run."""

from stellwerk.box.core import Core
from stellwerk.box.operator import Operator
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import Presence, TrainState
from stellwerk.driving.calibration import Calibration
from stellwerk.model import alarms
from stellwerk.model.events import Started
from stellwerk.model.learned import Learned
from stellwerk.model.requests import Operation

# The longest that a train can have run on after its place was stored: until the next save, and then until the
# watchdog stopped it.
_UNSTORED_TIME = 2.0  # s
_SURE = 2.0  # m


def stored(core: Core, operator: Operator) -> Started:
    plant = core.plant
    trains = plant.trains.values()
    return Started(
        trains=tuple(plant.placed(train) for train in trains),
        backward=tuple(train.name for train in trains if not train.forward),
        in_motion=tuple(train.name for train in trains if _may_move_on(plant, train)),
        in_doubt=tuple(train.name for train in trains if train.presence is Presence.DOUBTED),
        closed=tuple(sorted(plant.locks.closed)),
        suspect=tuple(sorted(plant.vacancy.suspect | plant.lent_track | _strayed_onto(plant))),
        learned=tuple(sorted(_learned(core), key=lambda record: record.loco)),
        next_calls=core.traffic.next_calls(),
        clamped=tuple((points, plant.locks.lies[points]) for points in sorted(plant.locks.clamped)),
        counters=tuple(sorted((key.value, count) for key, count in operator.auxiliary.counters.items())),
    )


def _may_move_on(plant: Plant, train: TrainState) -> bool:
    """It may set off or run on before the next save, or have done so unseen."""
    cleared = plant.running and train.journey is not None and not train.held
    return bool(train.step or cleared or train.lost_touch) or train.odometer.doubt > _SURE


def _strayed_onto(plant: Plant) -> set[str]:
    """Counted track that only a route keeps others off, since its train may be anywhere on it."""
    doubted = (train for train in plant.trains.values() if train.presence is Presence.DOUBTED)
    ahead = {passage.element for train in doubted for passage in plant.hold(train).ahead}
    return ahead & plant.vacancy.counted.sections.keys()


def _learned(core: Core) -> list[Learned]:
    return [*core.retired, *(c.stored for c in core.plant.calibrations.values() if c.stored)]


def restore(core: Core, operator: Operator, event: Started) -> None:
    plant = core.plant
    plant.locks.closed.update(event.closed)
    core.traffic.places.update(event.next_calls)
    plant.vacancy.suspect_on(event.suspect)
    operator.auxiliary.counters.update({Operation(name): count for name, count in event.counters})
    for record in event.learned:
        if (known := plant.layout.locos.get(record.loco)) and plant.layout.settings.learning:
            plant.calibrations[record.loco] = Calibration(known, record)
        else:
            core.retired.append(record)
    for placed in event.trains:
        name = placed.train.name
        loco = plant.layout.locos.get(placed.train.loco or "")
        slack = loco.max_speed * _UNSTORED_TIME if loco and name in event.in_motion else 0.0
        train = core.fleet.add(placed, Presence.UNCHECKED, forward=name not in event.backward, slack=slack)
        if slack:
            train.may_be_on = _within_reach(plant, train).difference(event.suspect)
            plant.vacancy.suspect |= train.may_be_on
        if name in event.in_doubt:
            plant.alarm(alarms.NOT_FOUND(name, placed.spans[-1].passage.element), train, Presence.DOUBTED)
    for points, lie in event.clamped:
        plant.locks.clamped.add(points)
        if points not in plant.locks.lies:  # else a train stands on them
            core.pointsman.throw_once_running(points, lie)
    for name, cause in event.unplaced:
        plant.alarm(alarms.NOT_RESTORED(name, cause=cause))


def _within_reach(plant: Plant, train: TrainState) -> set[str]:
    """The counted track that it can have run onto unstored, either way, where no reading would show it."""
    frame, found = plant.frame(train), set()
    ways = [(f.body[-1], f.end - f.head) for f in (frame, frame.turned(train.train.length))]
    for passage, distance in ways:  # grows
        for beyond in plant.layout.track.after(passage) if distance < train.odometer.slack else ():
            if beyond.element not in found:
                found.add(beyond.element)
                ways.append((beyond, distance + beyond.length))
    return found & plant.vacancy.counted.sections.keys()
