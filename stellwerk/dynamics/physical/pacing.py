"""Spends a stepped run's time in hand late, by braking earlier."""

from math import ceil
from typing import NamedTuple

from stellwerk.dynamics.holds import SAME_SPEED
from stellwerk.dynamics.limits import Section, braking_distance
from stellwerk.dynamics.physical.course import Course
from stellwerk.dynamics.physical.economic import PUNCTUAL, capped
from stellwerk.dynamics.physical.running import fastest_profile, running_time
from stellwerk.dynamics.physical.search import crossing
from stellwerk.dynamics.profile import Phase, Profile
from stellwerk.dynamics.stepped import STEP


class _Braking(NamedTuple):
    from_peak: bool
    braking: Phase
    hold: Phase  # the last before it; a hill may lie between them


def braking_earlier(course: Course, time: float, min_hold: float) -> Profile:
    """From the last peak back, and then from other holds. Where that is not enough, the train holds less."""
    profile = fastest_profile(course)
    for least in dict.fromkeys((min_hold, 0.0)):
        slowed, spare = course, time - profile.time
        for _, braking, hold in sorted(
            _brakings(profile), key=lambda b: (b.from_peak, b.hold.s0), reverse=True
        ):
            if spare > PUNCTUAL:
                slowed = _earlier(slowed, braking, hold, time, spare, least)
                spare = time - running_time(slowed)
        if spare <= PUNCTUAL:
            return fastest_profile(slowed)
    return capped(course, time)


def _brakings(profile: Profile) -> list[_Braking]:
    found, hold, rising = [], None, True
    for phase in profile.outline().phases:
        if phase.kind == "hold":
            hold = phase
        elif phase.kind == "brake":
            if hold and hold.v0 > phase.v1:
                found.append(_Braking(rising, phase, hold))
            hold, rising = None, False
        else:
            rising = True
    return found


def _earlier(
    course: Course, braking: Phase, hold: Phase, time: float, spare: float, min_hold: float
) -> Course:
    """With the speed after the braking reached as early as the time and the hold before it allow.

    A braking to a stand gains a hold at 10 km/h, or at the lowest round speed that lasts for ``min_hold``.
    """
    rate = course.forces.braking
    splits = [n * STEP for n in range(1, ceil(min(hold.v0, braking.v0) / STEP - SAME_SPEED))]
    for speed in [braking.v1] if braking.v1 else splits:
        end = braking.s1 - braking_distance(speed, rate, braking.v1)
        room = end - braking_distance(hold.v0, rate, speed) - hold.s0 - hold.v0 * min_hold
        needed = 0.0 if braking.v1 else speed * min_hold

        def slowed(length: float, speed: float = speed, end: float = end) -> Course:
            return course.under([Section(end - length, end, speed)])

        def lateness(length: float) -> float:
            return running_time(slowed(length)) - time

        if room <= needed or (least := lateness(needed) if needed else -spare) > PUNCTUAL:
            continue
        if least > -PUNCTUAL:
            return slowed(needed)
        if (most := lateness(room)) <= PUNCTUAL:
            return slowed(room)
        return slowed(crossing(lateness, (needed, least), (room, most), PUNCTUAL)[0])
    return course
