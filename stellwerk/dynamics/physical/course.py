"""The way from the start to the stop, cut into cells in which neither the gradient nor the ceiling bends."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple

from stellwerk.dynamics.limits import Performance, Section
from stellwerk.dynamics.physical.forces import Forces
from stellwerk.dynamics.profile import NEGLIGIBLE

_STRIDE = 200.0  # m
_MOST_STRIDES = 50  # in one cell


class Stretch(NamedTuple):
    start: float
    end: float
    limit: float
    slope: float


class Cell(NamedTuple):
    """The ceiling is the highest speed from which every limit and the stop can be kept."""

    end: float
    ceiling: float  # squared, at the end
    fall: float  # of that square, for each metre: 0 under a limit, twice the rate on a braking curve
    slope: float
    stride: float  # the longest step


@dataclass(frozen=True, slots=True)
class Course:
    forces: Forces
    sections: Sequence[Section]
    start: float
    speed: float
    stop: float
    stretches: list[Stretch]
    cells: list[Cell]

    @classmethod
    def along(
        cls,
        sections: Sequence[Section],
        limits: Sequence[Section],
        train: Performance,
        start: float,
        speed: float,
        stop: float,
    ) -> Course:
        assert train.physics
        forces = Forces(train.physics, train.acceleration, train.deceleration)
        stretches = [
            Stretch(max(s.start, start), min(s.end, stop), inf, forces.slope(s.gradient))
            for s in sections
            if min(s.end, stop) > max(s.start, start)
        ]
        return cls(forces, sections, start, speed, stop, stretches, []).under(limits)

    def under(self, limits: Iterable[Section]) -> Course:
        """With further limits for the head, in running order. They may leave gaps."""
        stretches: list[Stretch] = []
        ahead, limit = iter(limits), Section(-inf, -inf, inf)
        for start, end, own, slope in self.stretches:
            while start < end:
                while limit.end <= start:
                    limit = next(ahead, Section(inf, inf, inf))
                inside = limit.start <= start
                until = min(end, limit.end if inside else limit.start)
                speed = min(own, limit.speed) if inside else own
                if stretches and stretches[-1][2:] == (speed, slope):
                    start = stretches.pop().start
                stretches.append(Stretch(start, until, speed, slope))
                start = until
        return replace(self, stretches=stretches, cells=_cells(stretches, self.forces.braking))


def _cells(stretches: list[Stretch], braking: float) -> list[Cell]:
    cells, ceiling, fall = [], 0.0, 2 * braking
    for start, end, limit, slope in reversed(stretches):
        stride, top = max(_STRIDE, (end - start) / _MOST_STRIDES), limit * limit
        bend = max(start, end - (top - ceiling) / fall) if ceiling < top else end
        if bend < end:
            cells.append(Cell(end, ceiling, fall, slope, stride))
        if bend - start > NEGLIGIBLE:
            cells.append(Cell(bend, top, 0.0, slope, stride))
        ceiling = min(top, ceiling + fall * (end - start))
    return cells[::-1]
