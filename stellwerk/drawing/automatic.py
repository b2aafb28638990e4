"""Draws any track plan with horizontal and 45° lines, and verticals only in U-turns.

Each connected piece goes through the same stages: which way its elements face, their columns, their
lanes, the widths of the columns, the lines, and folding into rows.
"""

from math import sqrt

import networkx as nx

from stellwerk.drawing.captions import station_captions
from stellwerk.drawing.columns import assign_columns
from stellwerk.drawing.grid import ASPECT, GAP, SCREEN, Lines, bounds
from stellwerk.drawing.lanes import assign_lanes
from stellwerk.drawing.rows import fold_into_rows
from stellwerk.drawing.sketch import Sketch
from stellwerk.drawing.tracing import trace
from stellwerk.drawing.widths import column_edges
from stellwerk.model.panel import Panel
from stellwerk.model.track import Port, Track


def draw(track: Track) -> Panel:
    lines = _arrange([_draw_piece(track, names) for names in _pieces(track)])
    return Panel(
        blocks={name: lines[name, ""] for name in track.blocks},
        legs={Port(n, port): lines[n, port] for n, each in track.junctions.items() for port in each.ports},
        captions=tuple(station_captions(track.stations, lines)),
    )


def _pieces(track: Track) -> list[list[str]]:
    """The connected pieces, each in the order of the file."""
    rank = {name: index for index, name in enumerate(track.elements)}
    graph: nx.Graph[str] = nx.Graph()
    graph.add_nodes_from(track.elements)
    graph.add_edges_from((near.element, far.element) for near, far in track.links.items())
    return [sorted(piece, key=rank.__getitem__) for piece in nx.connected_components(graph)]


def _draw_piece(track: Track, names: list[str]) -> Lines:
    sketch = Sketch(track, names)
    assign_columns(sketch)
    taken = assign_lanes(sketch)
    return fold_into_rows(trace(sketch, column_edges(sketch, taken)))


def _arrange(pieces: list[Lines]) -> Lines:
    """Set the pieces out like words on a page."""
    boxes = [bounds(piece.values()) for piece in pieces]
    area = sum((right - left + GAP) * (bottom - top + GAP) for left, top, right, bottom in boxes)
    page = max(SCREEN, sqrt(area * ASPECT))
    lines: Lines = {}
    x = y = next_y = 0.0
    for piece, (left, top, right, bottom) in zip(pieces, boxes, strict=True):
        if x and x + right - left > page:
            x, y = 0.0, next_y
        for key, line in piece.items():
            lines[key] = tuple((px - left + x, py - top + y) for px, py in line)
        x += right - left + GAP
        next_y = max(next_y, y + bottom - top + GAP)
    return lines
