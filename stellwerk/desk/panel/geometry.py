"""Polylines and boxes on the panel's grid, with x to the right and y down."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import dist, floor
from typing import Generic, NamedTuple, TypeVar

from stellwerk.model.panel import Point, Polyline

T = TypeVar("T")
_CELL = 6.0


class Pose(NamedTuple):
    """A place on a line, and the unit vector along the line there."""

    x: float
    y: float
    dx: float
    dy: float

    def point(self, ahead: float = 0.0, right: float = 0.0) -> Point:
        return (self.x + ahead * self.dx - right * self.dy, self.y + ahead * self.dy + right * self.dx)


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @staticmethod
    def around(*points: Point, margin: float = 0.0) -> Box:
        xs, ys = zip(*points, strict=True)
        return Box(min(xs) - margin, min(ys) - margin, max(xs) + margin, max(ys) + margin)

    @staticmethod
    def centred(at: Point, width: float, height: float) -> Box:
        return Box(at[0] - width / 2, at[1] - height / 2, at[0] + width / 2, at[1] + height / 2)

    @property
    def centre(self) -> Point:
        return ((self.left + self.right) / 2, (self.top + self.bottom) / 2)

    def meets(self, other: Box) -> bool:
        return self[0] < other[2] and other[0] < self[2] and self[1] < other[3] and other[1] < self[3]

    def holds(self, other: Box) -> bool:
        return self[0] <= other[0] and self[1] <= other[1] and other[2] <= self[2] and other[3] <= self[3]

    def shifted(self, dx: float, dy: float) -> Box:
        return Box(self.left + dx, self.top + dy, self.right + dx, self.bottom + dy)

    def nearest(self, to: Point) -> Point:
        return (min(max(to[0], self.left), self.right), min(max(to[1], self.top), self.bottom))


class Grid(Generic[T]):
    """Finds what lies in a box, in a time that does not grow with the layout."""

    def __init__(self, cell: float = _CELL) -> None:
        self._cell = cell
        self._cells: defaultdict[tuple[int, int], list[tuple[Box, T]]] = defaultdict(list)

    def add(self, box: Box, thing: T) -> None:
        for cell in self._cells_under(box):
            self._cells[cell].append((box, thing))

    def within(self, box: Box) -> Iterator[T]:
        """A thing that spans several cells may come more than once."""
        for cell in self._cells_under(box):
            for other, thing in self._cells.get(cell, ()):
                if box.meets(other):
                    yield thing

    def is_free(self, box: Box) -> bool:
        return next(self.within(box), None) is None

    def _cells_under(self, box: Box) -> list[tuple[int, int]]:
        cell = self._cell
        columns = range(floor(box.left / cell), floor(box.right / cell) + 1)
        rows = range(floor(box.top / cell), floor(box.bottom / cell) + 1)
        return [(column, row) for column in columns for row in rows]


def length(line: Polyline) -> float:
    return sum(dist(one, other) for one, other in pairwise(line))


def pose_at(line: Polyline, distance: float) -> Pose:
    """Beyond either end, the line goes straight on."""
    pose = Pose(*line[0], 1.0, 0.0)
    for one, other in pairwise(line):
        if step := dist(one, other):
            dx, dy = (other[0] - one[0]) / step, (other[1] - one[1]) / step
            pose = Pose(one[0] + dx * distance, one[1] + dy * distance, dx, dy)
            if distance <= step:
                break
            distance -= step
    return pose


def middle(line: Polyline) -> Pose:
    return pose_at(line, length(line) / 2)


def longest_piece(line: Polyline) -> Polyline:
    """Of its straight pieces, and a level one if there is any."""
    return max(pairwise(line), key=lambda piece: (piece[0][1] == piece[1][1], dist(*piece)))


def end_of(line: Polyline) -> Pose:
    return pose_at(line, length(line))


def part(line: Polyline, start: float, end: float) -> Polyline:
    """The piece between two distances from the line's beginning."""
    corners = []
    run = 0.0
    for one, other in pairwise(line[:-1]):
        run += dist(one, other)
        if start < run < end:
            corners.append(other)
    return (pose_at(line, start).point(), *corners, pose_at(line, end).point())


def trimmed(line: Polyline, start: float, end: float) -> Polyline:
    """Shortened at both ends, but never to less than a fifth."""
    whole = length(line)
    return part(line, min(start, 0.4 * whole), whole - min(end, 0.4 * whole))


def spaced(line: Polyline, step: float) -> list[Pose]:
    """Evenly along the line, about ``step`` apart; at least one."""
    whole = length(line)
    count = max(1, round(whole / step))
    return [pose_at(line, (n + 0.5) * whole / count) for n in range(count)]


def distance_to(line: Polyline, to: Point) -> float:
    nearest = dist(line[0], to)
    for (x0, y0), (x1, y1) in pairwise(line):
        if square := (x1 - x0) ** 2 + (y1 - y0) ** 2:
            share = min(1.0, max(0.0, ((to[0] - x0) * (x1 - x0) + (to[1] - y0) * (y1 - y0)) / square))
            nearest = min(nearest, dist((x0 + share * (x1 - x0), y0 + share * (y1 - y0)), to))
    return nearest


def covering(line: Polyline, margin: float) -> Iterator[Box]:
    """Boxes that hug the line: one for a level or upright piece, a staircase for a slope."""
    for one, other in pairwise(line):
        rise = min(abs(one[0] - other[0]), abs(one[1] - other[1]))
        count = min(64, int(rise * 2) + 1)
        steps = [
            (one[0] + (other[0] - one[0]) * n / count, one[1] + (other[1] - one[1]) * n / count)
            for n in range(count + 1)
        ]
        yield from (Box.around(*pair, margin=margin) for pair in pairwise(steps))
