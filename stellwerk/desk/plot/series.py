"""The lines of the plot as plain numbers: metres run, and km/h."""

from collections.abc import Iterator, Sequence
from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple

from stellwerk.dynamics.curve import Curve, Leg
from stellwerk.dynamics.limits import Section, braking_distance
from stellwerk.dynamics.profile import Phase
from stellwerk.model.units import Metres, MetresPerSecond, to_kmh

Trace = Sequence[tuple[Metres, MetresPerSecond]]
_STEPS = 24  # along one change of speed


class Series(StrEnum):
    """In the order in which they are drawn."""

    LIMIT = "limit"
    HELD = "limit + train"
    BRAKING = "braking curve"
    ACCELERATE = "accelerate"
    HOLD = "hold"
    COAST = "coast"
    BRAKE = "brake"
    DRIVEN = "driven"


class Line(NamedTuple):
    series: Series
    points: list[tuple[Metres, float]]
    name: str = ""  # the element that a limit belongs to


def sections(curve: Curve) -> list[Section]:
    """The elements along the distance axis, from the tail at the start to the end of the last block."""
    return [section for leg in curve.legs for section in _cut(leg.sections, leg, curve)]


def planned_lines(curve: Curve) -> Iterator[Line]:
    for section in sections(curve):
        yield Line(Series.LIMIT, _steps([section]), section.name)
    for leg in curve.legs:
        yield Line(Series.HELD, _steps(_cut(leg.limits, leg, curve)))
        for phase in _braking_curves(leg, curve.train.deceleration):
            yield Line(Series.BRAKING, _sampled(phase))
        for phase in leg.profile.phases:
            yield Line(Series(phase.kind), _sampled(phase))


def driven_line(trace: Trace, distance: Metres) -> Line:
    """A staircase, because a loco runs at one speed step until it is given the next."""
    ends = [at for at, _ in trace[1:]] + [distance]
    steps = [Section(at, max(at, end), speed) for (at, speed), end in zip(trace, ends, strict=False)]
    return Line(Series.DRIVEN, _steps(steps))


def _cut(along: Sequence[Section], leg: Leg, curve: Curve) -> list[Section]:
    """At a reversal two legs meet, and neither may reach into the other."""
    low = leg.start - curve.train.length if leg is curve.legs[0] else leg.start
    high = float("inf") if leg is curve.legs[-1] else leg.stop
    cut = (section._replace(start=max(section.start, low), end=min(section.end, high)) for section in along)
    return [section for section in cut if section.end > section.start]


def _steps(along: Sequence[Section]) -> list[tuple[Metres, float]]:
    return [(at, to_kmh(section.speed)) for section in along for at in (section.start, section.end)]


def _braking_curves(leg: Leg, rate: float) -> Iterator[Phase]:
    """Back from each lower limit and from the stop, up to the highest limit of the leg."""
    top = max((limit.speed for limit in leg.limits), default=0.0)
    drops = [(low.start, low.speed) for high, low in pairwise(leg.limits) if low.speed < high.speed]
    for at, speed in (*drops, (leg.stop, 0.0)):
        start = max(leg.start, at - braking_distance(top, rate, speed))
        if start < at <= leg.stop:
            entry = (speed**2 + 2 * rate * (at - start)) ** 0.5
            yield Phase("brake", start, at, entry, speed, 0.0, (entry - speed) / rate)


def _sampled(phase: Phase) -> list[tuple[Metres, float]]:
    """Even in speed rather than in distance, which keeps the steep part near a stand smooth."""
    if abs(phase.v1 - phase.v0) < 1e-9:
        return _steps([Section(phase.s0, phase.s1, phase.v0)])
    speeds = (phase.v0 + (phase.v1 - phase.v0) * n / _STEPS for n in range(_STEPS + 1))
    per_square = (phase.s1 - phase.s0) / (phase.v1**2 - phase.v0**2)
    return [(phase.s0 + (speed**2 - phase.v0**2) * per_square, to_kmh(speed)) for speed in speeds]
