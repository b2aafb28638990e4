"""Lines on the grid: measuring, cutting and crossing them."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from math import dist, hypot

from stellwerk.model.panel import Point, Polyline

Box = tuple[float, float, float, float]  # left, top, right, bottom


def tidy(point: Point) -> Point:
    """So that ends which meet are equal."""
    return round(point[0], 3) + 0.0, round(point[1], 3) + 0.0


def on_grid(point: Point) -> Point:
    return float(round(point[0])), float(round(point[1]))


def shifted(point: Point, by: Point, times: float = 1.0) -> Point:
    return tidy((point[0] + by[0] * times, point[1] + by[1] * times))


def steps(start: Point, end: Point) -> float:
    """Distance in grid steps, where a diagonal step counts as one."""
    return max(abs(end[0] - start[0]), abs(end[1] - start[1]))


def extent(line: Polyline) -> float:
    return sum(steps(start, end) for start, end in pairwise(line))


def heading(start: Point, end: Point) -> Point:
    length = dist(start, end) or 1.0
    return (end[0] - start[0]) / length, (end[1] - start[1]) / length


def alike(one: Point, other: Point) -> float:
    """Of two headings: 1 if they are the same, 0.71 at 45°, -1 if opposed."""
    return one[0] * other[0] + one[1] * other[1]


def at(line: Polyline, along: float) -> Point:
    for start, end in pairwise(line):
        if (length := steps(start, end)) and along <= length:
            return shifted(start, (end[0] - start[0], end[1] - start[1]), max(0.0, along) / length)
        along -= length
    return line[-1]


def heading_at(line: Polyline, along: float) -> Point:
    return heading(at(line, along - 0.25), at(line, along + 0.25))


def part(line: Polyline, start: float, end: float) -> Polyline:
    """Backwards if ``end`` lies before ``start``."""
    if end < start:
        return part(line, end, start)[::-1]
    corners, along = [], 0.0
    for previous, corner in pairwise(line):
        along += steps(previous, corner)
        if start + 1e-3 < along < end - 1e-3:
            corners.append(corner)
    return (at(line, start), *corners, at(line, end))


def nearest(line: Polyline, point: Point) -> tuple[float, float]:
    """How far the point is from the line, and how far along the line that is."""
    best, along = (dist(line[0], point), 0.0), 0.0
    for start, end in pairwise(line):
        dx, dy, px, py = end[0] - start[0], end[1] - start[1], point[0] - start[0], point[1] - start[1]
        share = min(1.0, max(0.0, (px * dx + py * dy) / (dx * dx + dy * dy or 1.0)))
        best = min(best, (hypot(px - share * dx, py - share * dy), along + share * steps(start, end)))
        along += steps(start, end)
    return best


def meetings(line: Polyline, other: Polyline) -> Iterator[Point]:
    for a, b in pairwise(line):
        for c, d in pairwise(other):
            rx, ry, sx, sy, qx, qy = (
                b[0] - a[0],
                b[1] - a[1],
                d[0] - c[0],
                d[1] - c[1],
                c[0] - a[0],
                c[1] - a[1],
            )
            if abs(cross := rx * sy - ry * sx) > 1e-9:
                here, there = (qx * sy - qy * sx) / cross, (qx * ry - qy * rx) / cross
                if 0 <= here <= 1 and 0 <= there <= 1:
                    yield shifted(a, (rx, ry), here)


def straightened(points: Iterable[Point]) -> Polyline:
    """Without repeated points, and without corners that are none."""
    line: list[Point] = []
    for point in points:
        if len(line) > 1 and alike(heading(line[-2], line[-1]), heading(line[-1], point)) > 0.9999:
            line.pop()
        if not line or point != line[-1]:
            line.append(point)
    return tuple(line)


def box_of(points: Iterable[Point]) -> Box:
    xs, ys = zip(*points, strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def grown(box: Box, by: float) -> Box:
    return box[0] - by, box[1] - by, box[2] + by, box[3] + by


def overlap(one: Box, other: Box) -> bool:
    return one[0] <= other[2] and other[0] <= one[2] and one[1] <= other[3] and other[1] <= one[3]
