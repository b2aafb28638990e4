"""Folds a long, thin drawing into rows. Every second row is turned by 180°, so left and right are kept."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from stellwerk.drawing.grid import ASPECT, GAP, SCREEN, STEP, Lines, block_columns, bounds, level_pieces, tidy
from stellwerk.model.panel import Point, Polyline

_MOST_TRACKS = 4  # round one bend
_CORNER = 3.0  # of the innermost track
_HAIR = 1 / 32  # less than any two different coordinates lie apart


class _Row(NamedTuple):
    way: int  # -1 if turned
    dx: float
    dy: float

    def place(self, x: float, y: float) -> Point:
        return self.dx + self.way * x, self.dy + self.way * y


class _Cover:
    """Counts the closed intervals that hold a value."""

    def __init__(self, intervals: Iterable[tuple[float, float]]) -> None:
        pairs = [sorted(interval) for interval in intervals]
        self._starts = sorted(start for start, _ in pairs)
        self._stops = sorted(stop for _, stop in pairs)

    def at(self, x: float) -> int:
        return bisect_right(self._starts, x) - bisect_left(self._stops, x)


def fold_into_rows(lines: Lines) -> Lines:
    cuts = list(_cuts(lines))
    if not cuts:
        return lines
    heights: list[list[float]] = [[] for _ in range(len(cuts) + 1)]
    crossing: list[list[float]] = [[] for _ in cuts]
    for line in lines.values():
        for x, y in line:
            heights[bisect_left(cuts, x)].append(y)
        for left, right, y in level_pieces(line):
            for index in range(bisect_left(cuts, left), bisect_left(cuts, right)):
                for found in (crossing[index], heights[index], heights[index + 1]):
                    found.append(y)
    rows = [_Row(1, 0, 0)]
    for cut, (above, below) in zip(cuts, pairwise(heights), strict=True):
        way, dx, dy = rows[-1]
        bottom = dy + max(way * y for y in above)
        rows.append(_Row(-way, dx + 2 * way * cut, bottom + GAP - min(-way * y for y in below)))

    def bend(index: int, y: float) -> Polyline:
        """Round the end of a row. The lowest track is the innermost."""
        row = rows[index]
        (x, top), (_, bottom) = row.place(cuts[index], y), rows[index + 1].place(cuts[index], y)
        out = max(row.way * (other - y) for other in crossing[index])
        corner = _CORNER + out / 2
        near, far = x + row.way * (STEP + out / 2), x + row.way * (STEP + out + _CORNER)
        return (near, top), (far, top + corner), (far, bottom - corner), (near, bottom)

    def folded(line: Polyline) -> Iterator[Point]:
        here = bisect_left(cuts, line[0][0])
        for x, y in line:
            there = bisect_left(cuts, x)
            for index in range(here, there):
                yield from bend(index, y)
            for index in reversed(range(there, here)):
                yield from reversed(bend(index, y))
            yield rows[there].place(x, y)
            here = there

    return {key: tidy(folded(line)) for key, line in lines.items()}


def _cuts(lines: Lines) -> Iterator[float]:
    """Where rows end: near the ends of blocks, where few tracks and fewer legs pass, all of them level."""
    left, top, right, bottom = bounds(lines.values())
    length = right - left

    def window(rows: int) -> float:
        """The width of one that shows so many rows whole. Each bend counts against them."""
        return max(SCREEN, length / rows, ASPECT * (rows * (bottom - top + GAP) - GAP)) + GAP * min(rows, 4)

    rows = min(range(1, int(length / SCREEN) + 2), key=window)
    if rows < 2:
        return
    pieces = [piece for line in lines.values() for piece in pairwise(line)]
    tracks = _Cover((a[0], b[0]) for a, b in pieces if a[1] == b[1])
    barred = _Cover([*((a[0], b[0]) for a, b in pieces if a[1] != b[1]), *_names(lines)])
    legs = _Cover((line[0][0], line[-1][0]) for (_, port), line in lines.items() if port)
    blocks = (line for (_, port), line in lines.items() if not port)
    ends = {line[end][0] - inset for line in blocks for end in (0, -1) for inset in (0, STEP)}
    places = sorted(x for x in ends if not barred.at(x) and tracks.at(x + _HAIR) <= _MOST_TRACKS)
    width = length / rows
    for row in range(1, rows):
        aim = left + row * width
        near = places[bisect_left(places, aim - width / 3) : bisect_right(places, aim + width / 3)]
        costs = [(tracks.at(x + _HAIR) + legs.at(x + _HAIR) + 8 * abs(x - aim) / width, x) for x in near]
        if costs:
            yield min(costs)[1]


def _names(lines: Lines) -> Iterator[tuple[float, float]]:
    """Where a cut would leave a block no straight piece long enough for its name."""
    for (name, port), line in lines.items():
        if not port:
            left, right, _ = max(level_pieces(line), key=lambda piece: piece[1] - piece[0])
            needed = (block_columns(name) - 1) * STEP
            if (start := right - needed + _HAIR) < (stop := left + needed - _HAIR):
                yield start, stop
