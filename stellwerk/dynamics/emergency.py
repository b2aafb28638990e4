"""Emergency braking, for a train that service braking can no longer hold."""

from collections.abc import Sequence
from math import sqrt
from typing import NamedTuple

from stellwerk.dynamics.limits import Section, braking_distance
from stellwerk.dynamics.profile import Phase, Profile, add_phase

EMERGENCY_RATE = 2.0  # m/s²
CUT_SPEED = 10 / 3.6  # m/s; a model stands at once from this speed

_TOLERANCE = 1e-6  # m


class Emergency(NamedTuple):
    danger: float  # the position of the stop or limit that service braking would miss
    speed_at_danger: float

    @property
    def stops_before(self) -> bool:
        return self.speed_at_danger == 0


def danger_point(
    limits: Sequence[Section], rate: float, start: float, speed: float, stop: float
) -> float | None:
    """The first limit, or else the stop, that braking at ``rate`` would miss. It may be ``start``."""
    targets = [(max(s.start, start), s.speed) for s in limits if s.end > start and s.start < stop]
    for position, allowed in (*targets, (stop, 0.0)):
        if braking_distance(speed, rate, allowed) > position - start + _TOLERANCE:
            return position
    return None


def emergency_stop(start: float, speed: float, danger: float, rate: float) -> tuple[Profile, Emergency]:
    """To a stand: from 100 km/h at 2 m/s² it needs 192.90 m, and after 150 m it still does 47.16 km/h.

    A train that reaches the danger point is cut to 0 as soon as it does 10 km/h or less there or beyond.
    The cut is a last phase of no length.
    """
    at_danger = sqrt(max(0.0, speed**2 - 2 * rate * (danger - start)))
    cut = min(at_danger, CUT_SPEED)
    end = start + braking_distance(speed, rate, cut)
    phases: list[Phase] = []
    add_phase(phases, "brake", start, end, speed, cut)
    if cut:
        time = (speed - cut) / rate
        phases.append(Phase("brake", end, end, cut, 0.0, time, time))
    return Profile(tuple(phases)), Emergency(danger, at_danger)
