"""A profile as a list of held speeds, which is the form in which it is slowed down to fit a time.

Between two holds the train accelerates or brakes at its full rate. The first and the last hold have no
length: they are the start and the stop. Every change made here only lowers speeds, so limits stay kept.
"""

from collections.abc import Callable
from itertools import pairwise
from math import nan
from typing import NamedTuple

from stellwerk.dynamics.limits import Performance
from stellwerk.dynamics.profile import Phase, Profile, add_phase

EXACT = 1e-7  # s
SAME_SPEED = 1e-9  # m/s


class Hold(NamedTuple):
    speed: float
    start: float
    end: float

    @property
    def length(self) -> float:
        return self.end - self.start


def holds_of(profile: Profile) -> list[Hold]:
    """For a profile with at least one phase. A peak that is only touched is a hold of no length."""
    first, last = profile.phases[0], profile.phases[-1]
    holds = [Hold(first.v0, first.s0, first.s0)]
    for phase, after in zip(profile.phases, (*profile.phases[1:], None), strict=True):
        if phase.kind == "hold":
            holds.append(Hold(phase.v0, phase.s0, phase.s1))
        elif phase.v1 > 0 and (after is None or after.kind != "hold"):
            holds.append(Hold(phase.v1, phase.s1, phase.s1))
    return [*holds, Hold(0.0, last.s1, last.s1)]


def profile_of(holds: list[Hold]) -> Profile:
    phases: list[Phase] = []
    for before, hold in pairwise(holds):
        rising = hold.speed > before.speed
        add_phase(
            phases, "accelerate" if rising else "brake", before.end, hold.start, before.speed, hold.speed
        )
        add_phase(phases, "hold", hold.start, hold.end, hold.speed, hold.speed)
    return Profile(tuple(phases))


def ramp(train: Performance, v0: float, v1: float) -> float:
    """The distance in which the speed changes from ``v0`` to ``v1``."""
    return (v1**2 - v0**2) / (2 * train.acceleration if v1 > v0 else -2 * train.deceleration)


def between(before: Hold, speed: float, after: Hold, train: Performance) -> Hold:
    """The hold at ``speed`` that fills the way between two others."""
    start = before.end + ramp(train, before.speed, speed)
    return Hold(speed, start, max(start, after.start - ramp(train, speed, after.speed)))


def time_between(before: Hold, speed: float, after: Hold, train: Performance) -> float:
    """From the end of ``before`` to the start of ``after``, holding ``speed`` in between."""
    ramps = sum(
        (v1 - v0) / (train.acceleration if v1 > v0 else -train.deceleration)
        for v0, v1 in ((before.speed, speed), (speed, after.speed))
    )
    return ramps + between(before, speed, after, train).length / speed


def floor_of(holds: list[Hold], peak: int) -> float:
    """The speed at which a peak joins a neighbour. The start is none: the train can brake from there."""
    return max(holds[peak - 1].speed if peak > 1 else 0.0, holds[peak + 1].speed)


def delay_of(holds: list[Hold], peak: int, speed: float, train: Performance) -> float:
    """The time that lowering a peak to ``speed`` adds."""
    before, hold, after = holds[peak - 1 : peak + 2]
    return time_between(before, speed, after, train) - time_between(before, hold.speed, after, train)


def lower(holds: list[Hold], peak: int, speed: float, train: Performance) -> None:
    """Lowers a peak to no less than its floor, and joins it to neighbours of that speed."""
    holds[peak] = between(holds[peak - 1], speed, holds[peak + 1], train)
    for left in (peak, peak - 1):
        if 0 < left < len(holds) - 2 and abs(holds[left].speed - holds[left + 1].speed) < SAME_SPEED:
            one, other = holds[left : left + 2]
            holds[left : left + 2] = [Hold(min(one.speed, other.speed), one.start, other.end)]


def highest(holds: list[Hold]) -> int:
    """The highest peak, and the last among equals."""
    speeds = [hold.speed for hold in holds[-2:0:-1]]
    return len(speeds) - speeds.index(max(speeds))


def cap(holds: list[Hold], spare: float, train: Performance) -> None:
    """Uses up ``spare`` seconds by lowering the highest peaks, to whatever speed that takes."""
    while spare > EXACT and len(holds) > 2:
        peak = highest(holds)
        floor = floor_of(holds, peak)
        if floor == 0 or (delay := delay_of(holds, peak, floor, train)) > spare:
            lower(holds, peak, _speed_for(holds, peak, spare, train), train)
            return
        lower(holds, peak, floor, train)
        spare -= delay


def _speed_for(holds: list[Hold], peak: int, delay: float, train: Performance) -> float:
    return solve(lambda v: delay_of(holds, peak, v, train) - delay, floor_of(holds, peak), holds[peak].speed)


def solve(lateness: Callable[[float], float], low: float, high: float) -> float:
    """Where a falling function of seconds is 0. Neither bound is tried.

    By the secant through the last two tries, and by bisection where that leaves the bounds or gains little.
    """
    guess, last_guess, last_late = (low + high) / 2, nan, nan
    while low < guess < high:
        late = lateness(guess)
        if abs(late) < EXACT:
            return guess
        low, high = (guess, high) if late > 0 else (low, guess)
        gaining = abs(late) < abs(last_late) / 2
        secant = guess - late * (guess - last_guess) / (late - last_late) if gaining else nan
        last_guess, last_late = guess, late
        guess = secant if low < secant < high else (low + high) / 2
    return high
