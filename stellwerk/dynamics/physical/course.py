"""The way from the start to the stop, cut into cells in which neither the gradient nor the ceiling bends."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from math import inf, sqrt
from typing import NamedTuple

from stellwerk.dynamics.limits import Performance, Section
from stellwerk.dynamics.physical.forces import STANDING, Forces, step
from stellwerk.dynamics.profile import NEGLIGIBLE
from stellwerk.model.value import value

_STRIDE = 200.0  # m
_MOST_STRIDES = 50  # in one cell
_OVER_THE_TOP = 1.0  # m/s


class Stretch(NamedTuple):
    start: float
    end: float
    limit: float
    slope: float
    run_up: float = 0.0  # the speed below which a train must not be held back here, or it may stall


class Cell(NamedTuple):
    """The ceiling is the highest speed from which every limit and the stop can be kept."""

    end: float
    ceiling: float  # squared, at the end
    fall: float  # of that square, for each metre: 0 under a limit, twice the rate on a braking curve
    slope: float
    stride: float  # the longest step
    run_up: float


@value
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
        limited = cls(forces, sections, start, speed, stop, stretches, []).under(limits)
        return replace(limited, stretches=_with_run_ups(limited.stretches, forces)).under(())

    def under(self, limits: Iterable[Section]) -> Course:
        """With further limits for the head, in running order. They may leave gaps, and allow a run-up."""
        stretches: list[Stretch] = []
        ahead, limit = iter(limits), Section(-inf, -inf, inf)
        for start, end, own, slope, run_up in self.stretches:
            while start < end:
                while limit.end <= start:
                    limit = next(ahead, Section(inf, inf, inf))
                inside = limit.start <= start
                until = min(end, limit.end if inside else limit.start)
                speed = min(own, max(limit.speed, run_up)) if inside else own
                if stretches and stretches[-1][2:] == (speed, slope, run_up):
                    start = stretches.pop().start
                stretches.append(Stretch(start, until, speed, slope, run_up))
                start = until
        return replace(self, stretches=stretches, cells=_cells(stretches, self.forces.braking))


def _with_run_ups(stretches: list[Stretch], forces: Forces) -> list[Stretch]:
    """Marks each hill too steep to start on, back to where a standing train would just get over it."""

    def backwards(speed: float, slope: float) -> float:
        return -forces.powering(speed, slope)

    parts: list[Stretch] = []
    needed = 0.0
    for stretch in reversed(stretches):
        start, end, limit, slope, _ = stretch
        if forces.powering(0.0, slope) <= 0:
            needed = max(needed, _OVER_THE_TOP)
        left, top = end - start, needed
        while needed > STANDING and left > 0:
            length, rate = step(backwards, needed, slope, left)
            needed = sqrt(max(0.0, needed * needed + 2 * rate * length))
            left = 0.0 if needed > limit and rate > 0 else left - length
        top, needed = max(top, needed), min(needed, limit)
        border = start + left if top > STANDING else end
        parts += stretch._replace(start=border, run_up=top), stretch._replace(end=border)
    marked: list[Stretch] = []
    for _, group in groupby((p for p in reversed(parts) if p.end > p.start), key=lambda p: p.run_up > 0):
        together = list(group)
        top = max(part.run_up for part in together)
        marked += (part._replace(run_up=top) for part in together)
    return marked


def _cells(stretches: list[Stretch], braking: float) -> list[Cell]:
    cells, ceiling, fall = [], 0.0, 2 * braking
    for start, end, limit, slope, run_up in reversed(stretches):
        stride, top = max(_STRIDE, (end - start) / _MOST_STRIDES), limit * limit
        bend = max(start, end - (top - ceiling) / fall) if ceiling < top else end
        if bend < end:
            cells.append(Cell(end, ceiling, fall, slope, stride, run_up))
        if bend - start > NEGLIGIBLE:
            cells.append(Cell(bend, top, 0.0, slope, stride, run_up))
        ceiling = min(top, ceiling + fall * (end - start))
    return cells[::-1]
