"""The measures of a drawing, in the panel's grid units, and sums on its lines."""

from collections.abc import Iterable
from itertools import pairwise
from math import ceil

from stellwerk.model.panel import Point, Polyline

# The least width of a column, the height of a lane, and the least reach of a leg. It is even, so that a joint
# half-way between two junctions still lies on a whole number.
STEP = 2.0
SPACING = 2 * STEP  # between parallel tracks
GAP = 10.0  # between rows and between unconnected pieces, with room for a caption
SCREEN = 100.0  # the width that a window shows well
ASPECT = 2.8  # the width of that window over its height
_LETTER = 0.7  # the room for one character of a block's name

# What is drawn for each port of points and crossings, and for each block under (name, "").
Lines = dict[tuple[str, str], Polyline]


def block_columns(name: str) -> int:
    """Room for the name, and for a signal at each end."""
    return max(5, ceil((len(name) * _LETTER + 5) / STEP))


def tidy(points: Iterable[Point]) -> Polyline:
    """The same line without repeated points, and without points in the middle of a straight piece."""
    line: list[Point] = []
    for point in points:
        if line and point == line[-1]:
            continue
        if len(line) > 1 and _heading(line[-2], line[-1]) == _heading(line[-1], point):
            line.pop()
        line.append(point)
    return tuple(line)


def level_pieces(line: Polyline) -> list[tuple[float, float, float]]:
    """The horizontal pieces of a line, as (left, right, y)."""
    return [(min(x0, x1), max(x0, x1), y0) for (x0, y0), (x1, y1) in pairwise(line) if y0 == y1]


def bounds(lines: Iterable[Polyline]) -> tuple[float, float, float, float]:
    """Left, top, right and bottom."""
    xs, ys = zip(*(point for line in lines for point in line), strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def sign(value: float) -> int:
    return (value > 0) - (value < 0)


def _heading(start: Point, end: Point) -> tuple[int, int]:
    return sign(end[0] - start[0]), sign(end[1] - start[1])
