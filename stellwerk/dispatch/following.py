"""Moving block: how much of its way a follower locks, and what it gives back if the leader stops short.

Under fixed block each function here changes nothing and finds nothing.
"""

from collections.abc import Sequence

from stellwerk.dispatch.convoy import Convoy, before_reversal
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import TrainState
from stellwerk.dynamics.limits import braking_distance
from stellwerk.model import news
from stellwerk.model.notes import Note
from stellwerk.model.stock import fits
from stellwerk.model.track import Passage


def leaders_on(plant: Plant, train: TrainState, way: Sequence[Passage]) -> list[TrainState]:
    """The trains that it could follow on a way, which begins with the passage under its head."""
    convoy = plant.convoy
    if convoy is None or train.start_stop:
        return []
    leg = way[: before_reversal(way)]
    if not plant.locks.stands_on(train.name, leg[0].element):
        return []  # only a preview, from where the train will be
    met = convoy.checks.leaders(train.name, leg)
    names = dict.fromkeys(name for index, name in met if leg[index] in plant.locks.holds[name].body)
    return [plant.trains[name] for name in names if convoy.leads(plant.trains[name])]


def will_pass(plant: Plant, train: TrainState, way: Sequence[Passage], obstacle: Note) -> bool:
    """Only trains ahead hold that element or lock it, and each will be gone before it stands."""
    convoy, element = plant.convoy, obstacle.element
    if convoy is None or element is None or "other" not in obstacle.details:
        return False
    others = convoy.checks.holders(train.name, element) | {obstacle.details["other"]}
    leaders = {leader.name for leader in leaders_on(plant, train, way)}
    return others <= leaders and all(convoy.may_follow(train.name, other, element) for other in others)


def cleared_by(plant: Plant, train: TrainState, way: Sequence[Passage]) -> set[str]:
    """The track that only the trains ahead on this way hold or are promised, and that they will leave."""
    leaders = leaders_on(plant, train, way)
    if plant.convoy is None or not leaders:
        return set()
    passed: set[str] = set()
    kept = {*plant.locks.closed, *plant.locks.areas}
    for other in plant.trains.values():
        hold = plant.hold(other)
        used = {p.element for p in (*hold.path, *hold.overlap, *_promised(other))}
        if any(leader is other for leader in leaders):
            passed |= used
            kept |= plant.convoy.stays_on(other)
        elif other is not train:
            kept |= used
    return {mate for element in passed for mate in plant.checks.section(element)} - kept


def promised_to_others(
    plant: Plant, train: TrainState, way: Sequence[Passage], stage: Sequence[Passage]
) -> dict[str, str] | None:
    """The promises that bind a follower, which may have to stop anywhere. None if it follows nobody."""
    leaders = leaders_on(plant, train, way)
    if plant.convoy is None or not leaders:
        return None
    locked = {passage.element for passage in stage}
    found: dict[str, str] = {}
    for other in (other for other in plant.trains.values() if other is not train):
        needed = {passage.element for passage in _promised(other)}
        if any(leader is other for leader in leaders):
            needed &= locked | plant.convoy.stays_on(other)
        elif _is_behind(plant.convoy, other, train):
            continue
        found |= dict.fromkeys(needed, other.name)
    return found


def lockable(plant: Plant, train: TrainState, stage: Sequence[Passage], *, turn: bool) -> tuple[Passage, ...]:
    """Behind another train, as many of the stage's routes as can be had now. Else the whole stage."""
    stage, hold = tuple(stage), plant.hold(train)
    if plant.convoy is None:
        return stage
    start = (hold.body[0].reversed(),) if turn else hold.path[hold.head :]
    if not leaders_on(plant, train, (*start, *stage)):
        return stage
    blocks, margin = plant.layout.track.blocks, plant.layout.settings.stop_margin
    barred = next((n for n, p in enumerate(stage) if plant.checks.route(train.name, p)), len(stage))
    for end in range(barred, 0, -1):
        block = blocks.get(stage[end - 1].element)
        holds_it = block and block.stop and (end == len(stage) or fits(train.train.length, block, margin))
        if holds_it and not isinstance(plant.interlocking.propose(train.name, stage[:end], turn=turn), Note):
            return stage[:end]
    return stage


def fall_back(plant: Plant, leader: TrainState) -> None:
    """The leader's route has shrunk. Those behind give back what lies beyond it, for it to lock first."""
    convoy = plant.convoy
    if convoy is None:
        return
    convoy.route_changed(leader)
    last = plant.hold(leader).path[-1]
    for name in list(plant.locks.paths[last.element]):
        train = plant.trains[name]
        journey, hold = train.journey, plant.hold(train)
        if train is leader or journey is None or journey.plan.shunting or last not in hold.path[hold.head :]:
            continue
        ahead = (other for _, other in convoy.checks.leaders(name, hold.path[hold.head :]))
        if leader.name not in ahead:
            continue
        end = _place_to_wait(plant, convoy, train, leader, hold.path.index(last))
        if given_back := hold.path[end + 1 :]:
            plant.interlocking.shorten(name, end)
            journey.ahead = given_back + journey.ahead
            if journey.granted is not None:
                journey.granted += len(given_back)
            journey.setting, journey.approach_cap, journey.ceiling = True, None, None
            if train.step:
                train.authority = hold.path[min(end, hold.cleared)].exit
                plant.drive(train, train.step)  # tells the guard, before anyone can have that track
            plant.tell(news.ROUTE_CUT(name, hold.path[end].element, other=leader.name))
            plant.wake(train)
            fall_back(plant, train)


def _place_to_wait(plant: Plant, convoy: Convoy, train: TrainState, leader: TrainState, last: int) -> int:
    """The last block before the leader that holds the train, if it can still stop there; else ``last``."""
    hold, settings = plant.hold(train), plant.layout.settings
    taken = convoy.stays_on(leader)
    if leader.journey is None:
        taken |= {passage.element for passage in plant.hold(leader).path}
    stand = train.odometer.position(plant.now) + convoy.reach(train)
    stand += braking_distance(train.odometer.speed, train.rates.deceleration)
    for index in range(last - 1, hold.head - 1, -1):
        block = plant.layout.track.blocks.get(hold.path[index].element)
        if plant.boundary(train, index + 1) - settings.stop_margin < stand - 1e-6:
            break
        if (
            block
            and block.stop
            and block.name not in taken
            and fits(train.train.length, block, settings.stop_margin)
        ):
            return index
    return last


def _promised(train: TrainState) -> tuple[Passage, ...]:
    return train.journey.promised if train.journey else ()


def _is_behind(convoy: Convoy, other: TrainState, train: TrainState) -> bool:
    leader = convoy.leader(other)
    return leader is not None and leader.train is train
