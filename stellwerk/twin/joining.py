"""One railway for several signal boxes: their layouts joined at the borders, and wired to one z21.

Each box works out its own part of the wiring from its place in the row, so none needs another's layout.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, count

from stellwerk.model.errors import UserError
from stellwerk.model.layout import Layout
from stellwerk.model.stock import Placed
from stellwerk.model.track import Block, Element, Port, Track
from stellwerk.model.wiring import FIRST_BOX_PORT, Z21, Endpoint, Hardware, Input, Network, Output
from stellwerk.twin.server import HOST
from stellwerk.twin.wiring import wire_to_z21

MOST_PARTS = 8


def as_part(layout: Layout, part: int, port: int = 0) -> Layout:
    """As its box runs it on the joint twin at this port. Parts count from 1. Neighbours are on loopback."""
    wired = wire_to_z21(layout)
    drives = (Output("dcc", number) for number in count(part, MOST_PARTS))
    wires = dict.fromkeys(sensor.input for sensor in wired.sensors.values())
    inputs = dict(zip(wires, count(part, MOST_PARTS), strict=False))

    def moved(element: Element) -> Element:
        if isinstance(element, Block):
            return replace(element, neighbour=element.neighbour and f"localhost:{_port_beyond(element)}")
        return replace(element, drive=next(drives)) if element.movable else element

    return replace(
        wired,
        track=Track(map(moved, wired.track.elements.values()), wired.track.links.items()),
        sensors={
            name: replace(sensor, input=Input("loconet", inputs[sensor.input]), railcom=False)
            for name, sensor in wired.sensors.items()
        },
        signals={name: replace(signal, drive=None) for name, signal in wired.signals.items()},
        uncouplers={name: replace(each, drive=next(drives)) for name, each in wired.uncouplers.items()},
        accessories={name: next(drives) for name in layout.accessories},
        hardware=Hardware(Z21(Endpoint(HOST, port), twin_part=part), displays=layout.hardware.displays),
        network=Network(),
    )


def join(layouts: Sequence[Layout]) -> Layout:
    """For the twin. Border blocks that name each other's box lie end to end. Raises UserError."""
    if len(layouts) > MOST_PARTS:
        raise UserError(f"One twin serves at most {MOST_PARTS} layouts.")
    if len(layouts) == 1:
        return as_part(layouts[0], 1)
    for one, other in combinations(layouts, 2):
        if cause := next(_clashes(one, other), None):
            raise UserError(f'"{one.name}" and "{other.name}" cannot be one railway: {cause}.')
    parts = [_marked(as_part(layout, number)) for number, layout in enumerate(layouts, 1)]
    seams = [
        seam
        for one, other in combinations(parts, 2)
        for seam in zip(_ends_towards(one, other), _ends_towards(other, one)[::-1], strict=False)
    ]
    for part in parts:
        if not any(port.element in part.borders for seam in seams for port in seam):
            raise UserError(
                f'"{part.name}" meets none of the other layouts. It needs a border block that names the port '
                f'of another\'s box, which needs one with neighbour: "localhost:{_port_of(part)}".'
            )
    return Layout(
        " and ".join(part.name for part in parts),
        parts[0].scale,
        Track(
            (element for part in parts for element in part.track.elements.values()),
            (*seams, *(link for part in parts for link in part.track.links.items())),
        ),
        sensors={name: each for part in parts for name, each in part.sensors.items()},
        uncouplers={name: each for part in parts for name, each in part.uncouplers.items()},
        locos={name: each for part in parts for name, each in part.locos.items()},
        trains={name: each for part in parts for name, each in part.trains.items()},
        hardware=parts[0].hardware,
    )


def _port_of(layout: Layout) -> int:
    return FIRST_BOX_PORT + (layout.box or 0)


def _port_beyond(block: Block) -> int:
    return int((block.neighbour or "").rpartition(":")[2])


def _clashes(one: Layout, other: Layout) -> Iterator[str]:
    if one.box is None or other.box is None or one.box == other.box:
        yield 'each needs a "box" number of its own'
    if one.scale != other.scale:
        yield "they differ in scale"
    taken = {loco.address: name for name, loco in one.locos.items()}
    for name, loco in other.locos.items():
        if loco.address in taken:
            yield f'the locos "{taken[loco.address]}" and "{name}" both have the address {loco.address}'


def _ends_towards(one: Layout, other: Layout) -> list[Port]:
    """Those that trains only leave by come first, and those that they only enter by last."""
    blocks = one.track.blocks
    ways = [way for name, way in one.borders.items() if _port_beyond(blocks[name]) == _port_of(other)]
    ways.sort(key=lambda way: (way.leave, None, way.enter).index(blocks[way.element].one_way))
    return [way.exit for way in ways]


def _marked(layout: Layout) -> Layout:
    """With the box's number in each name that the twin goes by."""

    def mark(name: str) -> str:
        return f"{name} (box {layout.box})"

    def at(port: Port) -> Port:
        return Port(mark(port.element), port.name)

    def stood(placed: Placed) -> Placed:
        train = placed.train
        spans = (
            s._replace(passage=s.passage._replace(element=mark(s.passage.element))) for s in placed.spans
        )
        return Placed(
            replace(train, name=mark(train.name), loco=train.loco and mark(train.loco)), tuple(spans)
        )

    return replace(
        layout,
        track=Track(
            (replace(element, name=mark(name)) for name, element in layout.track.elements.items()),
            ((at(one), at(other)) for one, other in layout.track.links.items()),
        ),
        sensors={
            mark(name): replace(s, name=mark(name), covers=tuple(map(mark, s.covers)), at=s.at and at(s.at))
            for name, s in layout.sensors.items()
        },
        uncouplers={mark(n): replace(u, name=mark(n), at=at(u.at)) for n, u in layout.uncouplers.items()},
        locos={mark(name): replace(loco, name=mark(name)) for name, loco in layout.locos.items()},
        trains={mark(name): stood(placed) for name, placed in layout.trains.items()},
    )
