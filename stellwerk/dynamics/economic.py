"""On time on the least traction energy, with no resistances.

Only gaining speed costs energy, so the best profile is the fastest one with its peaks cut flat. Raising a
peak that is held at speed v over the length L by dv costs v·dv and saves L/v²·dv. The least energy is used
when that price of time, v³/L, is the same for every peak: a long one is run faster than a short one.
"""

from math import inf

from stellwerk.dynamics.holds import (
    EXACT,
    Hold,
    between,
    cap,
    delay_of,
    floor_of,
    holds_of,
    lower,
    profile_of,
    solve,
)
from stellwerk.dynamics.limits import Performance
from stellwerk.dynamics.profile import Profile


def economic(fastest: Profile, train: Performance, time: float) -> Profile:
    """Slows the ``fastest`` profile to take ``time``: 672 m in 115 s at 0.8 m/s² peaks at 22.58 km/h."""
    if not fastest.phases or time - fastest.time <= EXACT:
        return fastest
    holds = holds_of(fastest)
    if holds[0].speed > 0:
        rolling, delay = _cut(holds, 0.0, train)
        if (spare := time - fastest.time - delay) >= 0:  # the speed that it has is more than enough
            cap(rolling, spare, train)
            return profile_of(rolling)

    def cut(share: float) -> tuple[list[Hold], float]:
        return _cut(holds, (share / (1 - share)) ** 3 if share < 1 else inf, train)  # every price, on 0..1

    share = solve(lambda share: fastest.time + cut(share)[1] - time, 0.0, 1.0)
    return profile_of(cut(share)[0])


def _cut(uncut: list[Hold], price: float, train: Performance) -> tuple[list[Hold], float]:
    """With no peak dearer than ``price``, and the time that this adds."""
    holds, delay, at = list(uncut), 0.0, 1
    while at < len(holds) - 1:
        before, hold, after = holds[at - 1 : at + 2]
        if hold.speed <= max(before.speed, after.speed) or hold.speed**3 <= price * hold.length:
            at += 1
            continue
        speed = _speed_at(price, before, hold, after, train)
        delay += delay_of(holds, at, speed, train)
        joins = speed <= floor_of(holds, at)
        lower(holds, at, speed, train)
        at = max(1, at - 1) if joins else at + 1
    return holds, delay


def _speed_at(price: float, before: Hold, peak: Hold, after: Hold, train: Performance) -> float:
    """Where v³ = price·L, but not below a neighbour. Newton's method, which closes in from above."""
    floor = max(before.speed, after.speed)
    if floor**3 >= price * between(before, floor, after, train).length:
        return floor
    shortening = 1 / (2 * train.acceleration) + 1 / (2 * train.deceleration)  # of L, for each unit of v²
    whole = peak.length + shortening * peak.speed**2
    speed = min(peak.speed, float((price * whole) ** (1 / 3)))
    while True:
        excess = speed**3 - price * (whole - shortening * speed**2)
        step = excess / (3 * speed**2 + 2 * price * shortening * speed)
        speed -= step
        if not step > 1e-12 * speed:
            return max(floor, speed)
