"""The line that a drag stands for: level, upright and 45° pieces that leave and join track well."""

from collections.abc import Iterator
from itertools import pairwise
from math import copysign
from typing import NamedTuple

from stellwerk.editing.lines import (
    alike,
    at,
    extent,
    heading,
    heading_at,
    nearest,
    on_grid,
    shifted,
    straightened,
)
from stellwerk.editing.plan import Plan
from stellwerk.model.panel import Point, Polyline

_IMPOSSIBLE = 100.0
_BULGE = 1.5  # a drag that strays this far from the straight way goes round


class Anchor(NamedTuple):
    """Where a line begins or ends."""

    point: Point
    heading: Point | None = None  # out of an open end, or along the block
    block: str | None = None  # the one that it branches off


def anchor_at(plan: Plan, point: Point, reach: float) -> Anchor:
    if port := plan.end_at(point, reach * 1.3):
        return Anchor(plan.ends[port], plan.shapes[port.element].outwards(port.name))
    if (name := plan.element_at(point, reach, "blocks")) and extent(line := plan.shapes[name].lines[0]) >= 2:
        along = nearest(line, on_grid(at(line, nearest(line, point)[1])))[1]
        along = min(max(along, 1.0), extent(line) - 1)
        return Anchor(at(line, along), heading_at(line, along), name)
    return Anchor(on_grid(point))


def route(start: Anchor, end: Anchor, trail: Polyline = ()) -> Polyline | None:
    """None if no track could run so. ``trail`` is the way that the mouse took, which can make a loop."""
    if start.point == end.point:
        return None
    lines = [*_direct(start.point, end.point)]
    if start.heading and end.heading:
        lines += _detours(start.point, end.point, trail)
        lines += _turns(start, end)
    cost, best = min((_cost(line, start, end), line) for line in map(straightened, lines))
    return best if cost < _IMPOSSIBLE else None


def _direct(start: Point, end: Point) -> Iterator[Polyline]:
    dx, dy = end[0] - start[0], end[1] - start[1]
    rise = min(abs(dx), abs(dy))
    slant = (copysign(rise, dx), copysign(rise, dy))
    level = (dx - slant[0], dy - slant[1])
    yield start, shifted(start, level), end
    yield start, shifted(start, slant), end
    for outer, inner in ((level, slant), (slant, level)):
        if (length := max(map(abs, outer))) >= 2:
            corner = shifted(start, outer, length // 2 / length)
            yield start, corner, shifted(corner, inner), end


def _detours(start: Point, end: Point, trail: Polyline) -> Iterator[Polyline]:
    """Out at 45°, alongside, and back in."""
    axis = int(abs(end[0] - start[0]) >= abs(end[1] - start[1]))  # the one that it strays along
    low, high = sorted((start[axis], end[axis]))
    stray, far = max(((max(low - p[axis], p[axis] - high), p[axis]) for p in trail), default=(0.0, 0.0))
    if stray >= _BULGE:
        far, run = start[axis] + round(far - start[axis]), end[1 - axis] - start[1 - axis]
        out, back = abs(far - start[axis]), abs(far - end[axis])
        if out + back < abs(run):
            corners = (start[1 - axis] + copysign(out, run), far), (end[1 - axis] - copysign(back, run), far)
            yield start, *((a, b) if axis else (b, a) for a, b in corners), end


def _turns(start: Anchor, end: Anchor) -> Iterator[Polyline]:
    """The half circle between two level ends that point the same way."""
    (x0, y0), (x1, y1) = start.point, end.point
    if not (start.block or end.block) and start.heading == end.heading in ((1, 0), (-1, 0)):
        assert start.heading
        way, bend = start.heading[0], min(3, abs(y1 - y0) // 3)
        x, down = way * max(way * x0, way * x1) + way, copysign(bend, y1 - y0)
        if bend:
            side = x + way * bend
            yield start.point, (x, y0), (side, y0 + down), (side, y1 - down), (x, y1), end.point


def _cost(line: Polyline, start: Anchor, end: Anchor) -> float:
    headings = [heading(*piece) for piece in pairwise(line)]
    cost = 0.1 * len(headings) + 0.01 * bool(headings[0][0] and headings[0][1])
    for anchor, leaving in ((start, headings[0]), (end, heading(line[-1], line[-2]))):
        if anchor.heading:
            match = alike(anchor.heading, leaving)
            if anchor.block:
                cost += _IMPOSSIBLE if abs(match) > 0.99 else 0 if abs(match) > 0.3 else 5
            else:
                cost += 0 if match > 0.99 else 1 if match > 0.3 else 10 if match > -0.1 else _IMPOSSIBLE
    return cost
