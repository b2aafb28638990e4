"""The locos and trains of a layout file."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import pairwise

from stellwerk.files.document import Document, Where
from stellwerk.files.layout_schema import LocoEntry, TrainEntry
from stellwerk.files.text import fold
from stellwerk.model.stock import TOP_STEP, Loco, Placed, Train, fits, place_in
from stellwerk.model.track import Track
from stellwerk.model.wiring import Station


def read_locos(entries: Mapping[str, LocoEntry], default: Station, document: Document) -> dict[str, Loco]:
    locos = {}
    addresses: dict[int, str] = {}
    for name, entry in entries.items():
        known = not document.in_doubt(("locos", name, "address"))
        if known and addresses.setdefault(entry.address, name) != name:
            cause = f'address {entry.address} belongs to both "{addresses[entry.address]}" and "{name}".'
            document.problem(("locos", name, "address"), cause)
        if entry.max_step and entry.max_step > entry.steps:
            document.problem(("locos", name, "max_step"), f'"{name}" has only {entry.steps} steps.')
        station = entry.station or default
        if station == "mqtt":
            speeds = (0.0, *[entry.max_speed] * TOP_STEP[entry.steps])
        else:
            speeds = _speeds(name, entry, document)
        max_step = min(entry.max_step or entry.steps, TOP_STEP[entry.steps])
        if not any(0 < speed <= entry.max_speed + 1e-9 for speed in speeds[: max_step + 1]):
            document.problem(
                ("locos", name), f'no step of "{name}" moves it within its max_speed and max_step.'
            )
        rates = (entry.acceleration, entry.deceleration)
        locos[name] = Loco(
            name,
            entry.address,
            entry.max_speed,
            entry.steps,
            speeds,
            max_step,
            *rates,
            entry.functions_on,
            station,
            entry.traction(),
        )
    return locos


def _speeds(name: str, entry: LocoEntry, document: Document) -> tuple[float, ...]:
    """Straight lines between the table's steps, and from its last one to ``max_speed`` at the top step."""
    where = ("locos", name, "speed_table")
    top = TOP_STEP[entry.steps]
    if any(step > entry.steps for step in entry.speed_table):
        document.problem(where, f'the speed table of "{name}" names a step above its {entry.steps}.')
    table = {0: 0.0} | {min(step, top): speed for step, speed in sorted(entry.speed_table.items())}
    table.setdefault(top, max(entry.max_speed, *table.values()))
    if table[0] or any(low > high for low, high in pairwise(table.values())):
        document.problem(
            where, f'the speeds of "{name}" must start at 0 and must not fall as the step rises.'
        )
    speeds = [0.0]
    for (step0, speed0), (step1, speed1) in pairwise(table.items()):
        speeds += (speed0 + (speed1 - speed0) * (n + 1) / (step1 - step0) for n in range(step1 - step0))
    return tuple(speeds)


def read_trains(
    entries: Mapping[str, TrainEntry],
    locos: Mapping[str, Loco],
    track: Track,
    margin: float,
    document: Document,
) -> dict[str, Placed]:
    trains = {}
    hauling: dict[str, str] = {}
    standing: dict[str, str] = {}
    places = [*track.blocks, *track.stations]
    for name, entry in entries.items():

        def problem(key: str, cause: str, *rests_on: Where, name: str = name) -> None:
            document.problem(("trains", name, key), cause, rests_on)

        def unknown(key: str, typed: str, what: str, choices: Collection[str], name: str = name) -> None:
            document.unknown(("trains", name, key), typed, choices, f'there is no {what} "{typed}".')

        loco = entry.loco if entry.loco in locos else None
        if entry.loco and not loco and fold(entry.loco) != "none":
            unknown("loco", entry.loco, "loco", locos)
        elif loco and hauling.setdefault(loco, name) != name:
            problem("loco", f'"{loco}" already hauls "{hauling[loco]}".')
        for place in entry.circuit:
            if not track.place(place):
                unknown("circuit", place, "block or station", places)
        shares = (1.0,) * entry.vehicles if isinstance(entry.vehicles, int) else entry.vehicles
        total = sum(shares)
        if not isinstance(entry.vehicles, int) and abs(total - entry.length) > 0.1 * entry.length:
            cause = f'the vehicles of "{name}" add up to {total:g} m, not {entry.length:g} m.'
            problem("vehicles", cause, ("trains", name, "length"), ["scale"])
        vehicles = tuple(share * entry.length / total for share in shares)
        train = Train(
            name, vehicles, loco, 0, entry.kind, entry.priority, entry.axles, entry.circuit, entry.dwell
        )
        if entry.wagons and train.wagon_length <= 0:
            cause = f'"{name}" is only a loco. Give "vehicles", so that it has wagons too.'
            problem("wagons", cause, ("trains", name, "vehicles"))
        elif entry.wagons:
            train = replace(train, wagons=entry.wagons.along(train.wagon_length))

        if not (block := track.blocks.get(entry.at)):
            unknown("at", entry.at, "block", track.blocks)
        elif standing.setdefault(block.name, name) != name:
            problem("at", f'"{standing[block.name]}" already stands in "{block.name}".')
        elif not fits(entry.length, block, margin):
            room = f"{entry.length:g} m and the stop margin of {margin:g} m"
            cause = f'"{name}" is too long for "{block.name}": {room} exceed {block.length:g} m.'
            problem("length", cause, ["scale"], ("settings", "stop_margin"))
        else:
            trains[name] = place_in(train, block, entry.facing, margin)
        if name not in trains:
            document.lose(name)
    return trains
