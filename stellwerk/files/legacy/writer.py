"""A legacy folder as the text of a layout file, with what had to be guessed."""

from collections.abc import Iterator

from stellwerk.files.imported import (
    Imported,
    commented,
    hardware_comment,
    links_section,
    names,
    port_text,
    section,
)
from stellwerk.files.legacy.barriers import Barrier
from stellwerk.files.legacy.folder import Folder
from stellwerk.files.legacy.schema import BORDER, LINE, STATION_TRACK, BlockEntry, LocoEntry
from stellwerk.files.quoting import quoted
from stellwerk.model.stock import TOP_STEP

_SCALE = "N"
_BLOCK_CM = {STATION_TRACK: 125, LINE: 200, BORDER: 125}
_POINTS_CM = 15
_SPEED = 60  # km/h
_STOP_MARGIN = 20  # m
_LOCO_SPEED = 120  # km/h


def _filled_in(folder: Folder) -> list[str]:
    found = [
        f"The scale, {_SCALE}.",
        f"Lengths on the model: {_BLOCK_CM[STATION_TRACK]} cm for a station track, {_BLOCK_CM[LINE]} cm for "
        f"a line, {_BLOCK_CM[BORDER]} cm for a border and {_POINTS_CM} cm for points.",
        f"A limit of {_SPEED} km/h, and a stop margin of {_STOP_MARGIN} m.",
    ]
    if folder.locos:
        found.append(f"For each loco, 128 speed steps and {_LOCO_SPEED} km/h at the top one.")
    if not folder.plan.name:
        found.append(f"The name, {quoted(folder.name)}, from the folder.")
    return found


def _to_measure(folder: Folder) -> list[str]:
    found = [f"The length of each block, between its barriers: {names(b.name for b in folder.plan.blocks)}."]
    if points := folder.plan.points:
        found.append(f"The length of the points: {names(p.name for p in points)}.")
    if folder.locos:
        found.append(f"The speed at a few steps, as a speed_table: {names(x.name for x in folder.locos)}.")
    return [*found, "Each train's length and number of vehicles. No train is placed yet."]


def _notes(folder: Folder) -> Iterator[str]:
    for barrier in folder.barriers:
        if barrier.moved:
            yield (
                f"{names(barrier.names)} share pin {barrier.pin} across points. The barrier is placed at "
                f"{port_text(barrier.at)}, where all their trains pass; check that it stands there."
            )
    if turned := [loco.name for loco in folder.locos if loco.turned]:
        yield (
            f"TurnDirection is set for {names(turned)}. Give such a train the block end that it runs "
            "towards when driven forwards as facing, whichever way its body points."
        )
    if unknown := folder.unknown_keys:
        yield f"These keys are not known, and were left out: {names(unknown)}."


def write_folder(folder: Folder) -> Imported:
    plan = folder.plan
    head = [
        f"name: {quoted(folder.name)}",
        f"scale: {_SCALE}",
        *([] if plan.box is None else [f"box: {plan.box}"]),
    ]
    sections = [
        head,
        hardware_comment(
            *(["relays: {bus: 1, addresses: [0x20, 0x21]}"] if plan.points else []),
            *(["gpio: {}"] if folder.barriers else []),
        ),
        ["settings:", f"  speed: {_SPEED}", f"  stop_margin: {_STOP_MARGIN}"],
        section("blocks", "End a was Begin, and b was End.", (_block(b, folder.name) for b in plan.blocks)),
        section(
            "points",
            "The ports toe, straight and diverging were Entry, OutStraight and OutDiverging.",
            (
                f"{quoted(p.name)}: {{length: {_POINTS_CM} cm, drive: {{relay: {p.relay}}}}}"
                for p in plan.points
            ),
        ),
        links_section(folder.links),
        section(
            "sensors",
            "Light barriers, by their pin on the Raspberry Pi's header.",
            map(_barrier, folder.barriers),
        ),
        section("locos", "max_step was DccMaxFs.", map(_loco, folder.locos)),
        _example_train(folder),
    ]
    origin = "Imported from a legacy JSON folder, which holds no lengths and no speeds."
    return commented(origin, _filled_in(folder), _to_measure(folder), list(_notes(folder)), sections)


def _block(block: BlockEntry, station: str) -> str:
    more = {STATION_TRACK: f", station: {quoted(station)}", BORDER: f", neighbour: {quoted(block.interface)}"}
    return f"{quoted(block.name)}: {{length: {_BLOCK_CM[block.kind]} cm{more.get(block.kind, '')}}}"


def _barrier(barrier: Barrier) -> str:
    name, *others = barrier.names
    entry = (
        f"{quoted(name)}: {{at: {port_text(barrier.at)}, counts: vehicles, input: {{pin: {barrier.pin}}}}}"
    )
    return entry + (f"   # also {names(others)}" if others else "")


def _loco(loco: LocoEntry) -> str:
    keys = [f"address: {loco.address}", f"max_speed: {_LOCO_SPEED}"]
    if loco.max_step:
        keys.append(f"max_step: {min(loco.max_step, TOP_STEP[128])}")
    if loco.functions:
        keys.append(f"functions_on: {list(loco.functions)}")
    return f"{quoted(loco.name)}: {{{', '.join(keys)}}}" + ("   # had TurnDirection" if loco.turned else "")


def _example_train(folder: Folder) -> list[str]:
    block = min(folder.plan.blocks, key=lambda block: block.kind)
    loco = quoted(folder.locos[0].name) if folder.locos else "none"
    return [
        "# Place trains at the desk, or here. The barriers count the vehicles, the loco among them.",
        "#",
        "# trains:",
        f"#   Goods: {{loco: {loco}, length: 25 cm, vehicles: 3, at: {quoted(block.name)}, facing: a}}",
    ]
