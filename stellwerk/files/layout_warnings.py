"""What is allowed in a layout but probably not meant, or not acted on."""

from collections.abc import Callable, Iterable, Iterator

from stellwerk.files.layout_devices import device_warnings
from stellwerk.files.layout_schema import LayoutEntry
from stellwerk.files.problems import Caution, Where
from stellwerk.files.values import listed
from stellwerk.model.layout import Layout
from stellwerk.model.stock import fits
from stellwerk.model.track import Port
from stellwerk.model.units import to_kmh

_SMALL_MARGIN = 2.0  # m
_LONGEST_DROP_OUT = 0.4  # s
_DECODER_KEYS = {"steps", "speed_table", "max_step", "functions_on"}


def layout_warnings(layout: Layout, entry: LayoutEntry) -> Iterator[Caution]:
    track = layout.track

    def element(name: str) -> Where:
        return "blocks" if name in entry.blocks else "points" if name in entry.points else "crossings", name

    if len(track.elements) > 1:
        linked = {port.element for port in track.links}
        yield from _about(
            element,
            (name for name in track.elements if name not in linked),
            "Not linked to any other track: {}.",
        )
    open_ports = [Port(n, p) for n, junction in track.junctions.items() for p in junction.ports]
    yield from _about(
        lambda port: element(port.rpartition(".")[0]),
        (str(port) for port in open_ports if port not in track.links),
        "Ports of points or crossings with no link end at a buffer stop: {}.",
    )
    if layout.counters:
        yield from _counting_warnings(layout, entry)
    elif layout.sensors:
        yield from _about(
            element,
            (name for name in track.elements if name not in layout.detector),
            "No sensor covers {}; trains are followed there by their speed alone.",
        )
    yield from _about(
        lambda name: ("locos", name, "address"),
        (
            loco.name
            for loco in layout.locos.values()
            if 100 <= loco.address <= 127 and loco.station != "mqtt"
        ),
        "Command stations disagree about addresses from 100 to 127, as used by {}.",
    )
    yield from _start_stop_warnings(layout, entry)
    yield from device_warnings(layout, entry)
    yield from _circuit_warnings(layout)
    hauled = [placed.train for placed in layout.trains.values() if placed.train.loco]
    pulling = {name for name, loco in layout.locos.items() if loco.traction}
    yield from _about(
        lambda name: ("trains", name, "wagons"),
        (train.name for train in hauled if train.wagons and train.loco not in pulling),
        'The wagons of {} count for nothing behind a loco with no "mass" and "tractive_effort".',
    )
    if layout.settings.stop_margin < _SMALL_MARGIN:
        yield Caution.at(
            ("settings", "stop_margin"),
            f"With a stop margin under {_SMALL_MARGIN:g} m, a head may end up in the next section.",
        )
    if layout.settings.hold_time <= _LONGEST_DROP_OUT:
        yield Caution.at(
            ("settings", "hold_time"),
            f"With a hold time of {_LONGEST_DROP_OUT:g} s or less, a flickering detector can read as free.",
        )
    yield from _border_warnings(layout)


def _border_warnings(layout: Layout) -> Iterator[Caution]:
    blocks = layout.track.blocks
    yield from _about(
        _in("blocks"),
        (name for name, block in blocks.items() if block.neighbour and name not in layout.borders),
        "A border block needs one linked end and one open end, so no train is handed over in {}.",
    )
    if layout.borders and layout.box is None:
        yield Caution.at(["box"], 'Without a "box" number no train is handed over or taken over.')
    inward = [blocks[name] for name, way in layout.borders.items() if blocks[name].one_way != way.leave]
    first = {block.neighbour: block for block in reversed(inward)}
    yield from _about(
        _in("blocks"),
        (block.name for block in inward if first[block.neighbour] is not block),
        "A neighbour cannot say through which of its borders a train comes, so none is expected in {}.",
    )
    tracks = (name for name, block in blocks.items() if block.station and layout.borders)
    yield from _about(
        _in("blocks"),
        (name for name in tracks if ";" in name),
        "A name with a semicolon is not offered to neighbours: {}.",
    )


def _counting_warnings(layout: Layout, entry: LayoutEntry) -> Iterator[Caution]:
    track = layout.track
    ends = [Port(n, end) for n, b in track.blocks.items() if b.stop and not b.neighbour for end in b.ports]
    yield from _about(
        lambda end: ("blocks", end.rpartition(".")[0]),
        (
            str(end)
            for end in ends
            if end in track.links
            and end not in layout.counters
            and not layout.detector.keys() & {end.element, track.links[end].element}
        ),
        "No sensor lies at {}, so the track on both sides counts as one section.",
    )
    if layout.settings.moving_block:
        yield Caution.at(
            ("settings", "moving_block"),
            "Even under moving block, track with a counting sensor at an end takes one train at a time.",
        )
    counted = {sensor.counts for sensor in layout.sensors.values()}
    for what, assumed in ("vehicles", "one vehicle"), ("axles", "four axles a vehicle"):
        if what in counted:
            yield from _about(
                _in("trains"),
                (name for name, train in entry.trains.items() if what not in train.model_fields_set),
                f'Sensors count {what}, but "{what}" is not given for {{}}; {assumed} is assumed.',
            )


def _start_stop_warnings(layout: Layout, entry: LayoutEntry) -> Iterator[Caution]:
    locos = [loco for loco in layout.locos.values() if loco.station == "mqtt"]
    if not locos:
        return
    limit = min(passage.speed for element in layout.track.elements.values() for passage in element.passages())
    yield from _about(
        _in("locos"),
        (loco.name for loco in locos if loco.max_speed > limit),
        f"A loco on mqtt has one speed, so {{}} cannot keep to the lowest limit, {to_kmh(limit):g} km/h.",
    )
    yield from _about(
        _in("locos"),
        (loco.name for loco in locos if entry.locos[loco.name].model_fields_set & _DECODER_KEYS),
        "A loco on mqtt knows only start and stop, so steps and functions have no effect on {}.",
    )
    yield from _about(
        _in("locos"),
        (loco.name for loco in locos if loco.traction),
        "A loco on mqtt knows only start and stop, so mass and tractive effort have no effect on {}.",
    )


def _circuit_warnings(layout: Layout) -> Iterator[Caution]:
    track, margin = layout.track, layout.settings.stop_margin
    trains = [placed.train for placed in layout.trains.values()]
    yield from _about(
        _in("trains"),
        (train.name for train in trains if train.circuit and not train.loco),
        "Without a loco, {} cannot run a circuit.",
    )
    for train in trains:
        for place in dict.fromkeys(filter(track.place, train.circuit)):
            stops = [track.blocks[name] for name in track.place(place) if track.blocks[name].stop]
            cannot = f"{train.name} cannot call at {place} on its circuit"
            where = ("trains", train.name, "circuit")
            if not stops:
                yield Caution.at(where, f"{cannot}: no train may stop there.")
            elif not any(fits(train.length, block, margin) for block in stops):
                room = f"{train.length:g} m and the stop margin of {margin:g} m"
                yield Caution.at(
                    where, f"{cannot}: {room} exceed the {max(block.length for block in stops):g} m there."
                )


def _in(section: str) -> Callable[[str], Where]:
    return lambda name: (section, name)


def _about(where: Callable[[str], Where], names: Iterable[str], sentence: str) -> Iterator[Caution]:
    if found := list(names):
        yield Caution(sentence.format(listed(found)), [where(name) for name in found])
