"""Traces the lines of a sketch whose nodes have their columns and lanes."""

from itertools import pairwise

from stellwerk.drawing.columns import reach
from stellwerk.drawing.grid import SPACING, STEP, Lines, sign, tidy
from stellwerk.drawing.sketch import Connection, End, Node, Shape, Sketch, Wire
from stellwerk.drawing.widths import rise, turns_by_column
from stellwerk.model.panel import Point
from stellwerk.model.track import Port


def trace(sketch: Sketch, edges: list[float]) -> Lines:
    tracer = _Tracer(sketch, edges)
    outwards: dict[Port, list[Point]] = {}
    for connection in sketch.connections:
        outwards |= tracer.shares(connection)
    lines: Lines = {}
    for port, points in outwards.items():
        if sketch.elements[port.element].shape is Shape.JUNCTION:
            lines[port] = tidy(points)
        elif port.name == "a":
            lines[port.element, ""] = tidy([*reversed(points), *outwards[Port(port.element, "b")]])
    return lines


class _Tracer:
    def __init__(self, sketch: Sketch, edges: list[float]) -> None:
        self._edges = edges
        self._turn_x = {
            turn: edges[column] + SPACING * slot + STEP + (_corner(turn) - 1) * turn.bulge
            for column, turns in turns_by_column(sketch).items()
            for slot, turn in enumerate(turns)
        }

    def shares(self, connection: Connection) -> dict[Port, list[Point]]:
        """The part of a connection that each of its ports draws, from its element outwards."""
        path: list[Point] = []
        ends: list[End] = []
        way = 1 if connection.rightwards else -1
        for wire in connection.wires:
            path += [*self._leaving(wire, wire.left, 1), *reversed(self._leaving(wire, wire.right, -1))][
                ::way
            ]
            ends += (wire.left, wire.right)[::way]
            way = -way
        near, far = ends[0], ends[-1]
        if _rank(near) > _rank(far):
            cut = _length(path) - _kept(connection.wires[-1], far, ends[-2])
        elif _rank(near) < _rank(far) or len(connection.wires) > 1:  # no joint lies inside a turn
            cut = _kept(connection.wires[0], near, ends[1])
        else:
            first, last = rise(connection.wires[0], near), rise(connection.wires[-1], far)
            cut = (first + _length(path) - last) / 2
        mine, theirs = _split(path, cut)
        return {connection.near: mine} | ({connection.far: theirs[::-1]} if connection.far else {})

    def _leaving(self, wire: Wire, end: End, way: int) -> list[Point]:
        """From the node at one end of a wire to where the wire runs level."""
        node, y = end.node, wire.lane * STEP
        if node.shape is Shape.TURN:
            corner = _corner(node)
            inwards = sign(sum(other.lane - wire.lane for other in node.wires))
            return [(self._turn_x[node], y + inwards * corner), (self._turn_x[node] + way * corner, y)]
        x = self._edges[wire.start if way > 0 else wire.stop]
        return [(x, node.lane * STEP), (x + way * rise(wire, end), y)] if end.bent else [(x, y)]


def _corner(turn: Node) -> int:
    """With the turn's place in its slot, this keeps its slants off the diagonal of every leg."""
    return 2 if turn.span > 2 else 1


def _rank(end: End) -> int:
    """The end with the higher rank draws the spare length of a connection."""
    if end.node.aligned:
        return 0
    return {Shape.JUNCTION: 1, Shape.BLOCK: 2, Shape.BUFFER: 3}[end.node.shape]


def _kept(wire: Wire, end: End, other: End) -> float:
    """The least length that an end draws."""
    if end.bent:
        return rise(wire, end) + (0 if other.node.shape is Shape.BUFFER else STEP)
    return reach(end, other) * STEP


def _stride(start: Point, end: Point) -> float:
    """Length with a diagonal counted as its width, which keeps every coordinate whole."""
    return max(abs(end[0] - start[0]), abs(end[1] - start[1]))


def _length(path: list[Point]) -> float:
    return sum(_stride(*piece) for piece in pairwise(path))


def _split(path: list[Point], at: float) -> tuple[list[Point], list[Point]]:
    for index, (start, end) in enumerate(pairwise(path), 1):
        if at < (stride := _stride(start, end)):
            point = (start[0] + at * sign(end[0] - start[0]), start[1] + at * sign(end[1] - start[1]))
            return [*path[:index], point], [point, *path[index:]]
        at -= stride
    return path, path[-1:]
