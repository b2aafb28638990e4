"""Strands: the stretches of track that run straight on, and so lie in one lane."""

from __future__ import annotations

from dataclasses import field
from enum import IntEnum

from networkx.utils import UnionFind

from stellwerk.drawing.sketch import Node, Shape, Sketch, Wire
from stellwerk.model.value import entity

_BUFFER_GAP = 2  # columns kept free beyond the buffer stop of a block
_MOST_IN_ORDER = 40  # tracks of a station


class Bond(IntEnum):
    """How two strands are joined, from the tightest to the loosest."""

    CROSSOVER = 0
    LEG = 1
    TURN = 2


@entity
class Strand:
    wires: list[Wire]
    start: int
    stop: int
    slim: bool  # a bare crossover or an open leg, which has no name and fits between two tracks
    ties: list[Tie] = field(default_factory=list)
    # The crossings it has a part in: each one's own strand, and the two that its slanting legs lead to.
    crossings: list[tuple[Strand, ...]] = field(default_factory=list)
    # The strands of each station that it has a track of, in the order of the file.
    stations: list[list[Strand]] = field(default_factory=list)
    lane: int | None = None

    @property
    def columns(self) -> int:
        """As a bit mask."""
        return (1 << self.stop) - (1 << self.start)


@entity
class Tie:
    """Track that changes lanes, in one column, to reach another strand."""

    other: Strand
    bond: Bond
    column: int


def find_strands(sketch: Sketch) -> tuple[list[Strand], dict[Node, Strand]]:
    """The strands with their ties, and the strand of each block and junction."""
    joined = UnionFind(sketch.wires)
    through = {node: _through(node) for node in sketch.elements.values()}
    for wires in through.values():
        joined.union(*wires)
    members: dict[Wire, list[Wire]] = {}
    for wire in sketch.wires:
        members.setdefault(joined[wire], []).append(wire)
    strands = [_strand(wires) for wires in members.values()]
    of_wire = {wire: strand for strand in strands for wire in strand.wires}
    home = {node: of_wire[wires[0]] for node, wires in through.items()}
    beyond: dict[Node, list[Strand]] = {}
    for wire in sketch.wires:
        for end, far, column in ((wire.left, wire.right, wire.start), (wire.right, wire.left, wire.stop - 1)):
            if end.bent:
                _tie(of_wire[wire], home[end.node], Bond.LEG, column)
                beyond.setdefault(end.node, []).append(home[far.node] if far.bent else of_wire[wire])
        if wire.is_crossover:
            _tie(home[wire.left.node], home[wire.right.node], Bond.CROSSOVER, wire.start)
    for node, sides in beyond.items():
        if len(sides) == 2:
            for strand in (crossing := (home[node], *sides)):
                strand.crossings.append(crossing)
    for node in sketch.turns:
        _tie(of_wire[node.wires[0]], of_wire[node.wires[1]], Bond.TURN, node.column)
    for tracks in _numbered(sketch):
        if len(tracks) <= _MOST_IN_ORDER:
            station = list(dict.fromkeys(home[track] for track in tracks))
            for strand in station:
                strand.stations.append(station)
    return strands, home


def _numbered(sketch: Sketch) -> list[list[Node]]:
    """The tracks of each station, with any through line that the file lists among them."""
    found: dict[str, list[Node]] = {}
    blocks = [node for node in sketch.elements.values() if node.shape is Shape.BLOCK]
    for before, node, after in zip([None, *blocks], blocks, [*blocks[1:], None], strict=False):
        if node.station is not None:
            found.setdefault(node.station, []).append(node)
        elif before and after and before.station is not None and before.station == after.station:
            start, stop = min(wire.start for wire in node.wires), max(wire.stop for wire in node.wires)
            if start <= before.column < stop:
                found[before.station].append(node)
    return [tracks for tracks in found.values() if len(tracks) > 1]


def _through(node: Node) -> list[Wire]:
    return [w for w in node.wires if any(end.node is node and end.through for end in (w.left, w.right))]


def _strand(wires: list[Wire]) -> Strand:
    first = min(wires, key=lambda wire: wire.start)
    last = max(wires, key=lambda wire: wire.stop)
    shapes = first.left.node.shape, last.right.node.shape
    slim = len(wires) == 1 and Shape.TURN not in shapes
    beyond = {Shape.BUFFER: 0 if slim else _BUFFER_GAP, Shape.TURN: 1, Shape.JUNCTION: 0}
    return Strand(wires, first.start - beyond[shapes[0]], last.stop + beyond[shapes[1]], slim)


def _tie(one: Strand, other: Strand, bond: Bond, column: int) -> None:
    one.ties.append(Tie(other, bond, column))
    other.ties.append(Tie(one, bond, column))
