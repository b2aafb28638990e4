"""The lines of the plot as plain numbers: metres run or seconds, and km/h."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from math import ceil
from typing import NamedTuple

from stellwerk.desk.plot.figure import Figure, Run, Series
from stellwerk.dispatch.curves import REVERSING_TIME
from stellwerk.dynamics.curve import Curve, Leg
from stellwerk.dynamics.limits import Section, braking_distance
from stellwerk.dynamics.profile import Phase
from stellwerk.model.units import Metres, Seconds, to_kmh

Points = list[tuple[float, float]]
_STEPS = 24  # at most, along one change of speed
_FINEST = 0.25  # m/s


class Line(NamedTuple):
    series: Series
    points: Points
    name: str = ""  # the element that a limit belongs to


def sections(figure: Figure) -> list[Section]:
    """The elements along the axis. By distance, from the tail at the start to the last block's end."""
    timed = _departures(figure.curve)
    return [section for leg, at in timed for section in _placed(leg.sections, leg, at, figure)]


def reversals(figure: Figure) -> list[float]:
    timed = _departures(figure.curve)[:-1]
    return [at + leg.profile.time + REVERSING_TIME / 2 if figure.over_time else leg.stop for leg, at in timed]


def planned_lines(figure: Figure) -> Iterator[Line]:
    service = figure.curve.train.deceleration
    rates = {Series.BRAKING: service, Series.EMERGENCY: max(service, figure.emergency_rate)}
    for section in sections(figure):
        yield Line(Series.LIMIT, _steps([section]), section.name)
    for leg, at in _departures(figure.curve):
        yield Line(Series.HELD, _steps(_placed(leg.limits, leg, at, figure)))
        for series, rate in rates.items() if figure.braking and not figure.over_time else ():
            yield from (Line(series, _sampled(phase)) for phase in _braking_curves(leg, rate))
        for kind, phases in groupby(leg.profile.phases, key=lambda phase: phase.kind):
            yield Line(Series(kind), _along(phases, at, figure))
    for series, other in figure.others.items():
        yield from (Line(series, _along(leg.profile.phases, at, figure)) for leg, at in _departures(other))


def driven_line(run: Run, over_time: bool) -> Line:
    """A staircase, because a loco runs at one speed step until it is given the next."""
    marks = [*run.times, run.time] if over_time else [*(at for at, _ in run.trace), run.distance]
    stairs = zip(pairwise(marks), run.trace, strict=True)
    return Line(Series.DRIVEN, _steps(Section(at, max(at, end), speed) for (at, end), (_, speed) in stairs))


def _departures(curve: Curve) -> list[tuple[Leg, Seconds]]:
    timed, at = [], 0.0
    for leg in curve.legs:
        timed.append((leg, at))
        at += leg.profile.time + REVERSING_TIME
    return timed


def _placed(along: Sequence[Section], leg: Leg, departure: Seconds, figure: Figure) -> list[Section]:
    """At a reversal two legs meet, and neither may reach into the other."""
    curve = figure.curve
    if figure.over_time:
        cut = (
            s._replace(start=departure + _time_at(leg, s.start), end=departure + _time_at(leg, s.end))
            for s in along
        )
    else:
        low = leg.start - curve.train.length if leg is curve.legs[0] else leg.start
        high = float("inf") if leg is curve.legs[-1] else leg.stop
        cut = (s._replace(start=max(s.start, low), end=min(s.end, high)) for s in along)
    return [section for section in cut if section.end > section.start]


def _time_at(leg: Leg, position: Metres) -> Seconds:
    phases = leg.profile.phases
    index = bisect_left(phases, position, key=lambda phase: phase.s1)
    if index == len(phases):
        return leg.profile.time
    phase = phases[index]
    way = position - phase.s0
    return phase.t0 + (2 * way / (phase.v0 + phase.speed_at(position)) if way > 0 else 0.0)


def _along(phases: Iterable[Phase], departure: Seconds, figure: Figure) -> Points:
    if figure.over_time:
        ends = (end for p in phases for end in ((p.t0, p.v0), (p.t1, p.v1)))
        return [(departure + time, to_kmh(speed)) for time, speed in ends]
    return [point for phase in phases for point in _sampled(phase)]


def _steps(along: Iterable[Section]) -> Points:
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


def _sampled(phase: Phase) -> Points:
    """Even in speed rather than in distance, which keeps the steep part near a stand smooth."""
    change = phase.v1 - phase.v0
    if abs(change) < 1e-9:
        return _steps([Section(phase.s0, phase.s1, phase.v0)])
    steps = min(_STEPS, ceil(abs(change) / _FINEST))
    speeds = (phase.v0 + change * n / steps for n in range(steps + 1))
    per_square = (phase.s1 - phase.s0) / (phase.v1**2 - phase.v0**2)
    return [(phase.s0 + (speed**2 - phase.v0**2) * per_square, to_kmh(speed)) for speed in speeds]
