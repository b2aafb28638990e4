"""What track each kind of tile holds, as it lies with ``ori="west"``, in the units of the panel."""

from collections.abc import Mapping
from dataclasses import field
from typing import Literal, NamedTuple

from stellwerk.files.rocrail.nodes import Node
from stellwerk.model.panel import Point
from stellwerk.model.track import JunctionKind, Lie
from stellwerk.model.value import value

CELL = 4
HALF = CELL // 2
Heading = tuple[int, int]
WEST, EAST, NORTH, SOUTH = (-1, 0), (1, 0), (0, -1), (0, 1)

_MIDDLE = (HALF, HALF)
_TURNOUT = {"straight": Lie.STRAIGHT, "turnout": Lie.DIVERGING}
_GAPS = {"connector": EAST, "concurveleft": NORTH, "concurveright": SOUTH}
_BRIDGES = {1: (1, 2), 10: (1, 1), 11: (1, 1), 12: (1, 1), 40: (4, 2), 41: (4, 1)}  # and level crossings


class End(NamedTuple):
    """It joins the end of another tile that lies at the same place and points back."""

    at: Point
    out: Heading
    drawn: Point
    also: Point | None = None  # where a raster switch takes the leg of another one


@value
class Shape:
    """Plain track and connectors have the ends a and b; the b of a connector is its gap."""

    kind: JunctionKind | Literal["block", "plain", "connector"]
    ends: Mapping[str, End]
    centre: Point = _MIDDLE
    lies: Mapping[str, Lie] = field(default_factory=dict)  # by Rocrail's command
    motor: int = 1  # which of the tile's two addresses throws it; 0 if it takes both


class Tile(NamedTuple):
    width: int
    height: int
    shapes: list[Shape]


def tile_of(node: Node, split_slips: bool) -> Tile | None:
    """None for a tile that holds no track."""
    kind = node.word("type")
    if node.tag in ("bk", "sb", "seltab"):
        small = (1 if node.flag("road") else 2) if node.flag("smallsymbol") else 4
        cells = min(max(node.whole("nrtracks", 12), 1), 128) if node.tag == "seltab" else small
        ends = {"a": _end(WEST), "b": _end(EAST, cells - 1)}
        return Tile(cells, 1, [Shape("block", ends, (cells * HALF, HALF))])
    if node.tag == "sw":
        return _switch(node, kind, split_slips)
    number = node.whole("tknr", 1) if (node.tag, kind) == ("tk", "tracknr") else 0
    if number == 3 or (node.tag == "co" and node.whole("svgtype") in (0, 1)):
        return Tile(1, 1, [_plain(WEST, EAST), _plain(NORTH, SOUTH)])
    if number == 2:
        return Tile(1, 1, [Shape("connector", {"a": _end(EAST), "b": _end(WEST)})])
    if node.tag == "tk" and kind in _GAPS:
        return Tile(1, 1, [Shape("connector", {"a": _end(WEST), "b": _end(_GAPS[kind])})])
    if (node.tag, kind) == ("tk", "buffer"):
        return Tile(1, 1, [Shape("plain", {"a": _end(WEST), "b": End(_MIDDLE, EAST, _MIDDLE)})])
    curved = (node.tag, kind) == ("tk", "curve") or (node.tag == "fb" and node.flag("curve"))
    return Tile(1, 1, [_plain(WEST, SOUTH if curved else EAST)])


def has_motor(node: Node, motor: int) -> bool:
    return node.whole(f"addr{motor}") > 0 or node.whole(f"port{motor}") > 0


def _end(side: Heading, column: int = 0, row: int = 0) -> End:
    at = (column * CELL + HALF + side[0] * HALF, row * CELL + HALF + side[1] * HALF)
    return End(at, side, at)


def _leg(side: Heading, shift: int) -> End:
    """A raster switch's leg leaves by a corner, towards the cell diagonally beyond."""
    own = _end(side)
    return End(_end(side, shift).at, side, (own.at[0] + shift * HALF, own.at[1]), own.at) if shift else own


def _plain(a: Heading, b: Heading) -> Shape:
    return Shape("plain", {"a": _end(a), "b": _end(b)})


def _points(toe: End, straight: End, diverging: End, lies: Mapping[str, Lie], motor: int = 1) -> Shape:
    ends = {"toe": toe, "straight": straight, "diverging": diverging}
    return Shape(JunctionKind.POINTS, ends, toe.at, lies, motor)


def _switch(node: Node, kind: str, split_slips: bool) -> Tile | None:
    shift = int(node.word("swtype") == "raster")
    west, east, north, south = _end(WEST), _end(EAST), _leg(NORTH, -shift), _leg(SOUTH, -shift)
    match kind:
        case "right" | "":
            return Tile(1, 1, [_points(west, east, _leg(SOUTH, shift), _TURNOUT)])
        case "left":
            return Tile(1, 1, [_points(east, west, south, _TURNOUT)])
        case "twoway":
            return Tile(1, 1, [_points(east, north, south, _TURNOUT)])
        case "threeway":
            joint = (CELL - 1.25, HALF)
            lies = dict.fromkeys(("straight", "left", "right"), Lie.STRAIGHT)
            first = _points(east, End(joint, WEST, joint), south, lies | {"left": Lie.DIVERGING})
            second = _points(End(joint, EAST, joint), west, north, lies | {"right": Lie.DIVERGING}, 2)
            return Tile(1, 1, [first, second])
        case "crossing" | "dcrossing" | "ccrossing":
            return _crossing(node, kind, shift, split_slips)
        case "decoupler":
            return Tile(1, 1, [_plain(WEST, EAST)])
        case "accessory" if size := _BRIDGES.get(node.whole("accnr")):
            rows = ({"a": _end(WEST, 0, row), "b": _end(EAST, size[0] - 1, row)} for row in range(size[1]))
            return Tile(*size, [Shape("plain", ends) for ends in rows])
    return None


def _crossing(node: Node, kind: str, shift: int, split_slips: bool) -> Tile:
    """The main line is a1–b1, so the slips are a1–b2 and a2–b1."""
    falling = node.flag("dir")
    near, far = (NORTH, SOUTH) if falling else (SOUTH, NORTH)
    if kind == "ccrossing":
        cells, ends = 2, [_end(NORTH), _end(SOUTH, 1), _end(SOUTH), _end(NORTH, 1)]
    elif kind == "crossing" and node.flag("rectcrossing"):
        cells, ends = 1, [_end(WEST), _end(EAST), _end(NORTH), _end(SOUTH)]
    elif shift:
        cells, ends = 1, [_end(WEST), _end(EAST), _leg(near, -1), _leg(far, 1)]
    else:
        cells, ends = 2, [_end(WEST), _end(EAST, 1), _end(near), _end(far, 1)]
    a1, b1, a2, b2 = ends
    centre = (cells * HALF, HALF)
    lies, motor = _TURNOUT, 1
    ours = JunctionKind.DOUBLE_SLIP if kind == "crossing" and has_motor(node, 1) else JunctionKind.DIAMOND
    if kind == "dcrossing":
        ours, motor = JunctionKind.DOUBLE_SLIP, 0
        lies = {
            "straight": Lie.STRAIGHT,
            "turnout": Lie.STRAIGHT,
            "left": Lie.DIVERGING,
            "right": Lie.DIVERGING,
        }
        if (only := node.word("subtype")) in ("subleft", "subright"):
            ours = JunctionKind.SINGLE_SLIP
            if (only == "subleft") != falling:
                a1, b1, a2, b2 = b1, a1, b2, a2
        elif split_slips and has_motor(node, 2):
            halves = [(End(centre, EAST, centre), a1, a2), (End(centre, WEST, centre), b1, b2)]
            first, second = halves[::-1] if falling else halves
            one = _points(*first, {**_TURNOUT, "left": Lie.DIVERGING, "right": Lie.STRAIGHT})
            two = _points(*second, {**_TURNOUT, "left": Lie.STRAIGHT, "right": Lie.DIVERGING}, 2)
            return Tile(cells, 1, [one, two])
    return Tile(cells, 1, [Shape(ours, {"a1": a1, "a2": a2, "b1": b1, "b2": b2}, centre, lies, motor)])
