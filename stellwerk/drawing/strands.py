"""Strands: the stretches of track that run straight on, and so lie in one lane."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import IntEnum

from networkx.utils import UnionFind

from stellwerk.drawing.sketch import Node, Shape, Sketch, Wire

_BUFFER_GAP = 2  # columns kept free beyond the buffer stop of a block


class Bond(IntEnum):
    """How two strands are joined, from the tightest to the loosest."""

    CROSSOVER = 0
    LEG = 1
    TURN = 2


@dataclass(eq=False, slots=True)
class Strand:
    wires: list[Wire]
    start: int
    stop: int
    slim: bool  # a bare crossover or an open leg, which has no name and fits between two tracks
    ties: list[Tie] = field(default_factory=list)
    # The crossings it has a part in: each one's own strand, and the two that its slanting legs lead to.
    crossings: list[tuple[Strand, ...]] = field(default_factory=list)
    lane: int | None = None

    @property
    def columns(self) -> int:
        """As a bit mask."""
        return (1 << self.stop) - (1 << self.start)


@dataclass(eq=False, slots=True)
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
    for node in sketch.nodes:
        if node.shape is Shape.TURN:
            _tie(of_wire[node.wires[0]], of_wire[node.wires[1]], Bond.TURN, node.column)
    return strands, home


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
