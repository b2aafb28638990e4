"""Cuts a train's lines to one sheet of the train graph."""

from collections.abc import Sequence
from itertools import pairwise
from math import floor

from stellwerk.model.units import Seconds
from stellwerk.traffic.graph.axis import Axis
from stellwerk.traffic.graph.lines import Line


def clipped(axis: Axis, lines: Sequence[Line], start: Seconds, end: Seconds) -> list[Line]:
    """What lies between those times. On a ring, each lap is a piece of its own."""
    found: list[Line] = []
    for (s0, t0), (s1, t1) in (pair for line in lines for pair in pairwise(line)):
        if t1 < start or t0 > end:
            continue
        first, last = _within(t0, t1, start, end)
        laps = range(floor(min(s0, s1) / axis.length), floor(max(s0, s1) / axis.length) + 1)
        for origin in (lap * axis.length for lap in laps) if axis.ring else (0.0,):
            enters, leaves = _within(s0, s1, origin, origin + axis.length)
            if (low := max(first, enters)) < (high := min(last, leaves)):
                near, far = ((s0 + (s1 - s0) * part - origin, t0 + (t1 - t0) * part) for part in (low, high))
                if found and abs(found[-1][-1][0] - near[0]) + abs(found[-1][-1][1] - near[1]) < 1e-3:
                    found[-1].append(far)
                else:
                    found.append([near, far])
    return found


def _within(first: float, last: float, low: float, high: float) -> tuple[float, float]:
    """The part of the way from ``first`` to ``last`` that lies within the bounds, as two fractions."""
    if first == last:
        return 0.0, 1.0
    one, other = sorted((bound - first) / (last - first) for bound in (low, high))
    return max(0.0, one), min(1.0, other)
