"""Makes a driver follow a profile that is slower than the fastest, by limits of its own."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from copy import copy
from itertools import pairwise
from math import inf

from stellwerk.driving.driver import TOLERATED, Driver
from stellwerk.dynamics.limits import Performance, Section
from stellwerk.dynamics.profile import Phase, Profile
from stellwerk.model.units import Metres, MetresPerSecond, Seconds

_GENTLE = 0.9  # of the driver's own rate


def ceiling(profile: Profile, train: Performance, speeds: Sequence[MetresPerSecond]) -> list[Section]:
    """Limits at the ``speeds`` that the loco has. What the driver does at its full rate needs none."""
    pieces: list[Section] = []
    for phase in profile.phases:
        for piece in _pieces(phase, train, speeds):
            if pieces and pieces[-1].speed == piece.speed:
                pieces[-1] = pieces[-1]._replace(end=piece.end)
            elif piece.end > piece.start:
                pieces.append(piece)
    return pieces


def under(limits: Sequence[Section], pieces: Sequence[Section]) -> list[Section]:
    """The lower of the two everywhere. The first and last of the ``pieces`` hold beyond their ends too."""
    if not pieces:
        return list(limits)
    start, end = limits[0].start, limits[-1].end
    ends = [[section.end for section in sections[:-1]] for sections in (limits, pieces)]
    lowest: list[Section] = []
    for low, high in pairwise(sorted({start, end, *(at for at in ends[0] + ends[1] if start < at < end)})):
        speed = min(limits[bisect_right(ends[0], low)].speed, pieces[bisect_right(ends[1], low)].speed)
        if lowest and lowest[-1].speed == speed:
            lowest[-1] = lowest[-1]._replace(end=high)
        else:
            lowest.append(Section(low, high, speed))
    return lowest


def at_steps(
    limits: Sequence[Section], planned: Sequence[MetresPerSecond], speeds: Sequence[MetresPerSecond]
) -> list[Section]:
    """Each limit as the speed of the step below it, or of the ``planned`` step if that keeps time better."""
    held = []
    for limit in limits:
        own_top = limit.speed >= speeds[-1] - 1e-6  # which moves with what is learned
        notch = len(planned) - 1 if own_top else max(1, bisect_right(planned, limit.speed + 1e-6) - 1)
        speed = _around(speeds, limit.speed)[0]
        if notch < len(speeds) and speeds[notch] <= limit.speed * TOLERATED:
            speed = min(speeds[notch], speed, key=lambda near: abs(near - planned[notch]))
        held.append(limit._replace(speed=speed))
    return held


def retuned(pieces: Sequence[Section], speeds: Sequence[MetresPerSecond]) -> list[Section]:
    """A ceiling at the nearest ``speeds``, since they have moved since it was made."""
    return [piece._replace(speed=_nearest(speeds, piece.speed)) for piece in pieces]


def a_step_lower(limits: Sequence[Section], speeds: Sequence[MetresPerSecond]) -> list[Section]:
    notches = (max(1, bisect_right(speeds, limit.speed + 1e-6) - 2) for limit in limits)
    return [limit._replace(speed=speeds[notch]) for limit, notch in zip(limits, notches, strict=True)]


def spliced(first: Sequence[Section], then: Sequence[Section], at: Metres) -> list[Section]:
    """One ceiling up to a position, and the other from there."""
    before = (piece._replace(end=min(piece.end, at)) for piece in first if piece.start < at)
    return [*before, *(piece._replace(start=max(piece.start, at)) for piece in then if piece.end > at)]


def rehearse(
    driver: Driver,
    limits: Sequence[Section],
    stop: Metres,
    now: Seconds,
    position: Metres,
    speed: MetresPerSecond,
) -> Seconds:
    """When a driver like this one would stand at ``stop``."""
    driver = copy(driver)
    driver.aim(limits, stop)
    while True:
        step, again = driver.decide(now, position, speed)
        if again == inf:
            return now
        speed = driver.table[step]
        position, now = position + speed * (again - now), again


def _pieces(phase: Phase, train: Performance, speeds: Sequence[MetresPerSecond]) -> Iterator[Section]:
    _, s0, s1, v0, v1, t0, t1 = phase
    rate = (v1 - v0) / (t1 - t0) if t1 > t0 else 0.0
    slow, fast = _around(speeds, max(v0, v1))
    if abs(v1 - v0) < 1e-6:  # so much at the next step up that the time comes right
        share = (1 / slow - 1 / v0) / (1 / slow - 1 / fast) if slow < v0 < fast else 0.0
        yield Section(s0, s0 + share * (s1 - s0), fast)
        yield Section(s0 + share * (s1 - s0), s1, slow)
    elif rate >= _GENTLE * train.acceleration or -rate >= _GENTLE * train.deceleration:
        yield Section(s0, s1, fast if rate > 0 else slow)
    else:
        changes = ((low + high) / 2 for low, high in pairwise(speeds[1:]))
        places = (s0 + (v**2 - v0**2) / (2 * rate) for v in changes if min(v0, v1) < v < max(v0, v1))
        for start, end in pairwise(sorted([s0, s1, *places])):
            yield Section(start, end, _nearest(speeds, phase.speed_at((start + end) / 2)))


def _nearest(speeds: Sequence[MetresPerSecond], speed: MetresPerSecond) -> MetresPerSecond:
    return min(_around(speeds, speed), key=lambda near: abs(near - speed))


def _around(speeds: Sequence[MetresPerSecond], speed: MetresPerSecond) -> tuple[float, float]:
    """The loco's next speeds down and up, which are never 0."""
    below = max(1, bisect_right(speeds, speed + 1e-6) - 1)
    exact = speeds[below] >= speed - 1e-6 or below == len(speeds) - 1
    return speeds[below], speeds[below if exact else below + 1]
