"""The track as nodes joined by wires that all run from left to right, without a cycle."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import field
from enum import Enum, auto
from itertools import pairwise
from typing import NamedTuple

import networkx as nx

from stellwerk.drawing.facing import Facing, Links, flow, pointing
from stellwerk.drawing.grid import block_columns
from stellwerk.model.track import Block, Element, Port, Track
from stellwerk.model.value import entity


class Shape(Enum):
    BLOCK = auto()
    JUNCTION = auto()
    TURN = auto()
    BUFFER = auto()


@entity
class Node:
    shape: Shape
    width: int = 0  # in columns; a junction is only its centre
    station: str | None = None
    column: int = 0  # of its left edge
    lane: int = 0  # blocks and junctions only
    aligned: bool = False  # a block whose ends line up with the other tracks of its station
    wires: list[Wire] = field(default_factory=list)

    @property
    def bulge(self) -> int:
        """Of a turn: +1 if it closes its two lanes on the right, -1 on the left."""
        return 1 if self.wires[0].right.node is self else -1

    @property
    def span(self) -> int:
        """Of a turn: how many lanes apart its wires are."""
        return abs(self.wires[0].lane - self.wires[1].lane)


class End(NamedTuple):
    node: Node
    port: str = ""
    bent: bool = False  # the wire leaves a junction at 45° here, and so lies in another lane

    @property
    def through(self) -> bool:
        """Whether the wire lies in one lane with the element here."""
        return bool(self.port) and not self.bent


@entity
class Wire:
    left: End
    right: End
    lane: int = 0
    spare: int = 0  # columns beyond those that its ends need

    @property
    def is_crossover(self) -> bool:
        return self.left.bent and self.right.bent

    @property
    def start(self) -> int:
        return self.left.node.column + self.left.node.width

    @property
    def stop(self) -> int:
        return self.right.node.column


class Connection(NamedTuple):
    """A link, or a port and its buffer stop. Its wires run from ``near``, and reverse at each turn."""

    near: Port
    far: Port | None
    wires: tuple[Wire, ...]
    rightwards: bool  # on the first wire


class Sketch:
    """One connected piece of track."""

    def __init__(self, track: Track, links: Links, facing: Facing, bent: Container[Port]) -> None:
        self.elements = {name: _node(track.elements[name]) for name in facing}
        self.nodes = list(self.elements.values())
        self.wires: list[Wire] = []
        self.connections: list[Connection] = []
        self._facing = facing
        self._bent = bent
        # A depth-first search finishes an element after everything to its right, unless a ring leads back.
        order = nx.dfs_postorder_nodes(flow(links, self._facing))
        self._finished = {name: index for index, name in enumerate(order)}
        for near in (Port(name, port) for name in facing for port in track.elements[name].ports):
            far = links.get(near)
            if far is None or near < far:
                self._connect(near, far)

    @property
    def turns(self) -> list[Node]:
        return [node for node in self.nodes if node.shape is Shape.TURN]

    def stations(self) -> list[list[Node]]:
        """The tracks of each station that has several."""
        found: dict[str, list[Node]] = {}
        for node in self.elements.values():
            if node.station is not None:
                found.setdefault(node.station, []).append(node)
        return [tracks for tracks in found.values() if len(tracks) > 1]

    def _connect(self, near: Port, far: Port | None) -> None:
        way = pointing(near, self._facing)
        start = End(self.elements[near.element], near.name, near in self._bent)
        if far is None:
            ends = [start, self._extra(Shape.BUFFER)]
        else:
            turns = self._turns_between(near, far)
            ends = [start, *(self._extra(Shape.TURN) for _ in range(turns))]
            ends.append(End(self.elements[far.element], far.name, far in self._bent))
        wires = tuple(
            Wire(one, other) if way * (-1) ** turned > 0 else Wire(other, one)
            for turned, (one, other) in enumerate(pairwise(ends))
        )
        for wire in wires:
            wire.left.node.wires.append(wire)
            wire.right.node.wires.append(wire)
        self.wires += wires
        self.connections.append(Connection(near, far, wires, way > 0))

    def _turns_between(self, near: Port, far: Port) -> int:
        way = pointing(near, self._facing)
        if way == pointing(far, self._facing):
            return 1
        return 0 if (self._finished[near.element] - self._finished[far.element]) * way > 0 else 2

    def _extra(self, shape: Shape) -> End:
        self.nodes.append(Node(shape, width=int(shape is Shape.TURN)))
        return End(self.nodes[-1])


def _node(element: Element) -> Node:
    if isinstance(element, Block):
        return Node(Shape.BLOCK, block_columns(element.name), element.station)
    return Node(Shape.JUNCTION)
