"""Like a driver: round speeds, each held for a while, with time in hand spent late."""

from math import ceil, inf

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
    solve,
    time_between,
)
from stellwerk.dynamics.limits import Performance
from stellwerk.dynamics.profile import NEGLIGIBLE, Profile

STEP = 10 / 3.6  # m/s


def stepped(fastest: Profile, train: Performance, time: float | None, min_hold: float) -> Profile:
    """Slows the ``fastest`` profile to round speeds, and to take ``time`` if one is given.

    Where not everything can be had, ``min_hold`` is given up, down to a peak that is only touched.
    """
    if not fastest.phases:
        return fastest
    if time is None:
        return profile_of(_in_steps(holds_of(fastest), min_hold, train))
    for least in (min_hold, 0.0):
        holds = _in_steps(holds_of(fastest), least, train)
        if (spare := time - profile_of(holds).time) >= -EXACT:
            return profile_of(_paced(holds, spare, min_hold, train))
    if (spare := time - fastest.time) <= EXACT:
        return fastest
    return profile_of(_paced(holds_of(fastest), spare, 0.0, train))


def keeps_min_hold(profile: Profile, min_hold: float) -> bool:
    """A peak that is only touched counts as held for no time."""
    holds = holds_of(profile)[1:-1] if profile.phases else []
    return all(hold.length / hold.speed >= min_hold - 1e-4 for hold in holds)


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
    if len(holds) > 2 and holds[peak := highest(holds)].speed > STEP + SAME_SPEED:
        _touch(holds, peak, spare, train)
    else:
        cap(holds, spare, train)
    return holds


def _touch(holds: list[Hold], peak: int, spare: float, train: Performance) -> None:
    """Brakes before a peak is reached, for ``spare`` seconds that are less than a step down would take."""
    if holds[peak + 1].speed == 0:
        _add_last_hold(holds, STEP, train)
    before, hold, after = holds[peak - 1 : peak + 2]

    def turning_at(speed: float) -> tuple[Hold, Hold]:
        turn = before.end + ramp(train, before.speed, speed)
        return Hold(speed, turn, turn), after._replace(start=turn + ramp(train, speed, after.speed))

    def time_of(top: Hold, then: Hold) -> float:
        return time_between(before, top.speed, then, train) + then.length / then.speed

    time = time_of(hold, after) + spare
    speed = solve(lambda v: time_of(*turning_at(v)) - time, max(before.speed, after.speed), hold.speed)
    holds[peak : peak + 2] = turning_at(speed)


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
            _add_last_hold(holds, speed, train)
            return True
    return False


def _add_last_hold(holds: list[Hold], speed: float, train: Performance) -> None:
    position = holds[-2].end + ramp(train, holds[-2].speed, speed)
    holds.insert(-1, Hold(speed, position, position))
