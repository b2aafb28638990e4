"""Draws any track plan with horizontal and 45° lines, and verticals only in U-turns.

Each connected piece goes through the same stages: a draft with the columns and lanes of its elements, the
widths of the columns, the lines, and folding into rows. Every place is a pair of whole numbers.
"""

from math import sqrt

import networkx as nx

from stellwerk.drawing.captions import station_captions
from stellwerk.drawing.crossings import straighten_scissors
from stellwerk.drawing.drafts import best_draft
from stellwerk.drawing.grid import ASPECT, GAP, SCREEN, Lines, bounds
from stellwerk.drawing.rows import fold_into_rows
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
    draft = best_draft(track, names)
    lines = trace(draft.sketch, column_edges(draft.sketch, draft.taken))
    straighten_scissors(track, names, lines)
    return fold_into_rows(lines)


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
