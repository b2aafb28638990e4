"""Puts every node into a column: in order from left to right, and as close together as its legs allow."""

from collections.abc import Iterator

import networkx as nx

from stellwerk.drawing.sketch import End, Node, Shape, Sketch, Wire

MARGIN = 40  # free columns on the left, into which a turn may be pushed
_BEYOND_SIDING = 4  # columns for its leg and its buffer stop

# Nodes that move as one, each with its column relative to the first.
_Group = dict[Node, int]


def assign_columns(sketch: Sketch) -> None:
    groups = [*map(_side_by_side, sketch.stations()), *_crossovers(sketch)]
    graph = _distances(sketch, groups)
    if stuck := _stuck(graph):
        groups = [
            part for group in groups for part in ([group] if stuck.isdisjoint(group) else _parts(group))
        ]
        graph = _distances(sketch, groups)
    if stuck and (stuck := _stuck(graph)):
        groups = [group for group in groups if stuck.isdisjoint(group)]
        graph = _distances(sketch, groups)
    columns = _pack(graph)
    for group in groups:
        first = columns[next(iter(group))]
        for node, offset in group.items():
            columns[node] = first + offset
            node.aligned = node.shape is Shape.BLOCK
    shift = MARGIN - min(columns.values())
    for node in sketch.nodes:
        node.column = columns[node] + shift


def make_room_for_sidings(sketch: Sketch) -> None:
    """So that each ends before the next junction on the line beside it."""
    for stub in sketch.wires:
        for siding, end in ((stub.left.node, stub.right), (stub.right.node, stub.left)):
            if end.node.shape is not Shape.BUFFER or siding.shape is not Shape.BLOCK:
                continue
            leg = next(wire for wire in siding.wires if wire is not stub)
            points = leg.left if leg.right.node is siding else leg.right
            for wire in points.node.wires if points.port == "diverging" else ():
                shapes = {wire.left.node.shape, wire.right.node.shape}
                if End(points.node, "straight") in (wire.left, wire.right) and shapes == {Shape.JUNCTION}:
                    wire.spare = siding.width + _BEYOND_SIDING


def _side_by_side(tracks: list[Node]) -> _Group:
    """Parallel tracks, made equally long."""
    width = max(node.width for node in tracks)
    for node in tracks:
        node.width = width
    return dict.fromkeys(tracks, 0)


def _stuck(graph: "nx.DiGraph[Node]") -> set[Node]:
    """A group cannot hold where one member lies beyond another, as with two blocks in a row."""
    cycles = {node for part in nx.strongly_connected_components(graph) if len(part) > 1 for node in part}
    return cycles | set(nx.nodes_with_selfloops(graph))


def _parts(group: _Group) -> list[_Group]:
    """A station's through tracks, its sidings that open each way, and the blocks that continue others."""
    kinds: dict[tuple[bool, ...], _Group] = {}
    for node in group:
        if node.shape is not Shape.BLOCK:
            return [group]
        left = next(wire.left.node for wire in node.wires if wire.right.node is node)
        right = next(wire.right.node for wire in node.wires if wire.left.node is node)
        kind = (left in group, left.shape is Shape.BUFFER, right.shape is Shape.BUFFER)
        kinds.setdefault(kind, {})[node] = 0
    return [part for part in kinds.values() if len(part) > 1]


def _crossovers(sketch: Sketch) -> Iterator[_Group]:
    """Junctions on one diagonal."""
    onward = {wire.left.node: wire for wire in sketch.wires if wire.is_crossover}
    later = {wire.right.node for wire in onward.values()}
    for node in onward:
        if node not in later:
            group = {node: 0}
            while wire := onward.get(node):
                group[wire.right.node] = group[node] + _gap(wire)
                node = wire.right.node
            yield group


def _gap(wire: Wire) -> int:
    return (
        2 if wire.is_crossover else reach(wire.left, wire.right) + reach(wire.right, wire.left) + wire.spare
    )


def reach(end: End, other: End) -> int:
    """The columns that a wire needs at one end. Two legs that lead to blocks end side by side."""
    if end.node.shape is not Shape.JUNCTION:
        return int(end.node.shape is Shape.TURN)
    if other.node.shape is Shape.BLOCK and end.port != "toe":
        return 3
    return 2 if end.bent and other.node.shape is not Shape.BUFFER else 1


def _distances(sketch: Sketch, groups: list[_Group]) -> "nx.DiGraph[Node]":
    """The least distances between nodes, with each group standing under its first member."""
    place = {node: (node, 0) for node in sketch.nodes}
    for group in groups:
        place |= {node: (next(iter(group)), offset) for node, offset in group.items()}
    least: dict[tuple[Node, Node], int] = {}
    for wire in sketch.wires:
        (left, left_offset), (right, right_offset) = place[wire.left.node], place[wire.right.node]
        distance = left_offset + wire.left.node.width + _gap(wire) - right_offset
        if left is not right or distance > 0:
            least[left, right] = max(distance, least.get((left, right), distance))
    graph: nx.DiGraph[Node] = nx.DiGraph()
    graph.add_weighted_edges_from((left, right, distance) for (left, right), distance in least.items())
    return graph


def _pack(graph: "nx.DiGraph[Node]") -> dict[Node, int]:
    """Pull all that lies left of the last node up to it, then all that lies right of those, and so on.

    A wave takes everything on its side, so no later wave has to fit between nodes that are already placed.
    """
    order = {node: index for index, node in enumerate(nx.topological_sort(graph))}
    wave = [next(reversed(order))]
    columns = {wave[0]: 0}
    way = -1
    while len(columns) < len(graph):
        onward, back = (graph.succ, graph.pred)[::way]
        found: set[Node] = set()
        while wave:
            new = [node for node in onward[wave.pop()] if node not in columns and node not in found]
            found.update(new)
            wave += new
        wave = sorted(found, key=lambda node: way * order[node])
        for node in wave:
            limits = (way * columns[n] + edge["weight"] for n, edge in back[node].items() if n in columns)
            columns[node] = way * max(limits)
        way = -way
    return columns
