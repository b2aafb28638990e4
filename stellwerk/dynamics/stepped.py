"""Like a driver: round speeds, each held for a while, with time in hand spent late."""

from collections.abc import Sequence
from math import ceil, inf

from stellwerk.dynamics.economic import economic
from stellwerk.dynamics.holds import (
    EXACT,
    SAME_SPEED,
    Hold,
    cap,
    delay_of,
    floor_of,
    highest,
    holds_of,
    lower,
    profile_of,
    ramp,
)
from stellwerk.dynamics.limits import Performance, Section
from stellwerk.dynamics.profile import NEGLIGIBLE, Profile

STEP = 10 / 3.6  # m/s


def stepped(fastest: Profile, train: Performance, time: float | None, min_hold: float) -> Profile:
    """Slows the ``fastest`` profile to round speeds, and to take ``time`` if one is given.

    Where not everything can be had, ``min_hold`` is given up first, then the round speeds; never the time.
    """
    if not fastest.phases:
        return fastest
    if time is None:
        return profile_of(_in_steps(holds_of(fastest), min_hold, train))
    for least in (min_hold, 0.0):
        holds = _in_steps(holds_of(fastest), least, train)
        if (spare := time - profile_of(holds).time) >= -EXACT:
            return profile_of(_paced(holds, spare, min_hold, train))
    return economic(fastest, train, time)


def keeps_min_hold(profile: Profile, min_hold: float) -> bool:
    """A peak that is only touched counts as held for no time."""
    holds = holds_of(profile)[1:-1] if profile.phases else []
    return all(hold.length / hold.speed >= min_hold - 1e-4 for hold in holds)


def is_in_steps(profile: Profile, limits: Sequence[Section]) -> bool:
    """Whether every held speed is a multiple of 10 km/h, a limit, or below 10 km/h."""
    speeds = {hold.speed for hold in holds_of(profile)[1:-1]} if profile.phases else set()
    odd = {speed for speed in speeds if speed > STEP and abs(speed - round(speed / STEP) * STEP) > 1e-6}
    return odd <= {limit.speed for limit in limits}


def _in_steps(holds: list[Hold], min_hold: float, train: Performance) -> list[Hold]:
    """Lowers peaks that are too short, and lengthens other holds at the cost of a higher neighbour.

    Peaks go first, since one that sinks into its neighbour makes that longer for nothing.
    """
    for lengthen in (False, True):
        at = 1
        while at < len(holds) - 1:
            hold = holds[at]
            missing = max(hold.speed * min_hold, 2 * NEGLIGIBLE) - hold.length
            if missing <= NEGLIGIBLE:
                at += 1
            elif hold.speed > floor_of(holds, at) and (speed := step_down(holds, at)):
                lower(holds, at, speed, train)
                at = max(1, at - 2)
            elif lengthen and _lengthen(holds, at, missing, train):
                at = max(1, at - 2)
            else:
                at += 1
    return holds


def _lengthen(holds: list[Hold], at: int, missing: float, train: Performance) -> bool:
    """Accelerates later or brakes earlier, as far as the neighbour lasts. False if there is none higher."""
    sides = [n for n in (at + 1, at - 1) if n > 0 and holds[n].speed > holds[at].speed]
    if not sides:
        return False
    side = max(sides, key=lambda n: holds[n].length / holds[n].speed)
    if holds[side].length > NEGLIGIBLE:
        distance = min(missing, holds[side].length)
        shift(holds, min(at, side), distance if side > at else -distance)
    elif holds[side].speed > floor_of(holds, side):
        lower(holds, side, step_down(holds, side), train)
    else:
        del holds[side]
    return True


def shift(holds: list[Hold], left: int, distance: float) -> None:
    """Moves the change of speed that follows a hold along the track."""
    one, other = holds[left : left + 2]
    holds[left : left + 2] = (
        one._replace(end=one.end + distance),
        other._replace(start=other.start + distance),
    )


def step_down(holds: list[Hold], peak: int) -> float:
    """The next round speed below a peak, or that of a neighbour if it comes first; 0 if there is none."""
    return max((ceil(holds[peak].speed / STEP - SAME_SPEED) - 1) * STEP, floor_of(holds, peak))


def _paced(holds: list[Hold], spare: float, min_hold: float, train: Performance) -> list[Hold]:
    while len(holds) > 2:
        peak = highest(holds)
        speed = step_down(holds, peak)
        delay = delay_of(holds, peak, speed, train) if speed else inf
        if delay > spare + EXACT:
            break
        lower(holds, peak, speed, train)
        spare -= delay
    for least in (min_hold, 0.0):
        if _brake_earlier(trial := list(holds), spare, least, train):
            return trial
    cap(holds, spare, train)
    return holds


def _brake_earlier(holds: list[Hold], spare: float, min_hold: float, train: Performance) -> bool:
    """From the last peak back, and then from other holds. Whether that used up the ``spare`` seconds."""
    for peaks_only in (True, False):
        for at in range(len(holds) - 2, 0, -1):
            hold, after = holds[at : at + 2]
            room = hold.length - hold.speed * min_hold
            if (
                spare <= EXACT
                or room <= 0
                or hold.speed <= (floor_of(holds, at) if peaks_only else after.speed)
            ):
                continue
            if after.speed == 0 and not _split(holds, room, spare, min_hold, train):
                continue
            per_metre = 1 / holds[at + 1].speed - 1 / hold.speed
            distance = min(room, spare / per_metre)
            shift(holds, at, -distance)
            spare -= distance * per_metre
    return spare <= EXACT


def _split(holds: list[Hold], room: float, spare: float, min_hold: float, train: Performance) -> bool:
    """Puts a hold, of no length yet, into the braking to a stand.

    It is at 10 km/h, or at the lowest round speed at which the ``spare`` seconds last for ``min_hold``.
    """
    last = holds[-2]
    for steps in range(1, ceil(last.speed / STEP - SAME_SPEED)):
        speed = steps * STEP
        if min(room, spare / (1 / speed - 1 / last.speed)) >= speed * min_hold:
            position = last.end + ramp(train, last.speed, speed)
            holds.insert(-1, Hold(speed, position, position))
            return True
    return False
