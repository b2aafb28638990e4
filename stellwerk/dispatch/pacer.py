"""Keeps a journey to its style and its time, planning again from wherever the train is."""

from collections.abc import Callable
from typing import NamedTuple

from stellwerk.dispatch.curves import fastest_legs, paced, share
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import Journey, Pace, Stock, TrainState
from stellwerk.driving.course import capped
from stellwerk.driving.driver import Driver
from stellwerk.driving.pacing import a_step_lower, ceiling, rehearse, retuned, spliced, under
from stellwerk.dynamics.curve import Leg
from stellwerk.dynamics.fastest import fastest
from stellwerk.dynamics.limits import Section, braking_distance
from stellwerk.dynamics.physical.running import ImpossibleRun
from stellwerk.dynamics.profile import Profile
from stellwerk.model.units import Metres, MetresPerSecond, Seconds

_ON_TIME: Seconds = 0.15
_WORTH_TRIMMING: Seconds = 0.3
_HALVINGS = 11
_TRIMS = 7
_ATTEMPTS = 3  # a plan with physics is too dear for more than one, and the next sensor brings another


class _Attempt(NamedTuple):
    late: Seconds
    pieces: list[Section]

    @property
    def miss(self) -> Seconds:
        return abs(self.late)


def keep_pace(plant: Plant, train: TrainState, driver: Driver, journey: Journey) -> list[Section]:
    """Limits on the odometer's axis, up to the next stand. They only ever slow the train."""
    stock, pace = train.stock_for(journey.plan), journey.pace
    paced_at_all = pace.slows(stock.rates) or journey.gates
    if not paced_at_all or journey.stop_short is not None or journey.creep_to is not None:
        return []
    if journey.ceiling is not None and pace.time is None and not journey.gates:
        return retuned(journey.ceiling, stock.speeds)
    now, frame, speed = plant.now, plant.frame(train), train.odometer.speed
    plan = journey.plan._replace(ahead=plant.hold(train).ahead + journey.ahead)
    legs = fastest_legs(plant.layout, stock, frame, plan, journey.all_caps, speed)
    departed = journey.ticket.departed if journey.ticket else None
    left = None if pace.time is None else pace.time - (0.0 if departed is None else now - departed)
    setting_off = max(now, journey.starts_at)
    if journey.gates:
        blocks, gate_time = journey.gates[0]
        gate = next((s.end for s in legs[0].sections if s.name in blocks and 0 < s.end < legs[0].stop), None)
        if gate is not None:
            journey.ceiling = _shifted(
                _until(legs[0], stock, speed, gate, gate_time - setting_off), frame.head
            )
            return journey.ceiling
    time = share(legs, 0, left if journey.due is None else journey.due - setting_off)

    leg = legs[0]

    def attempt(pieces: list[Section]) -> _Attempt:
        """The steps are coarser than the profile, so only driving it tells how long it takes."""
        if time is None:
            return _Attempt(0.0, pieces)
        arrival = rehearse(driver, under(leg.limits, pieces), leg.stop, now, 0.0, speed)
        return _Attempt(arrival - now - time, pieces)

    tried = []
    if journey.ceiling is not None:
        tried.append(attempt(retuned(_shifted(journey.ceiling, -frame.head), stock.speeds)))
    asked = time
    for _ in range(1 if stock.rates.physics else _ATTEMPTS):
        if tried and tried[-1].miss <= _ON_TIME:
            break
        tried.append(attempt(_ceiling_for(leg, stock, pace._replace(time=asked))))
        if asked is None or (tried[-1].late > 0 and asked <= leg.profile.time):
            break
        asked = max(1e-3, asked - tried[-1].late)
    if _best(tried).miss > _WORTH_TRIMMING and pace.style != "fastest":
        if all(each.late < 0 for each in tried):
            tried.append(attempt(a_step_lower(under(leg.limits, _best(tried).pieces), stock.speeds)))
        elif all(each.late > 0 for each in tried) and not stock.rates.physics:
            tried.append(attempt(_ceiling_for(leg, stock, pace._replace(time=None))))
        tried += _trimmed(leg, tried, attempt)
    journey.ceiling = _shifted(_best(tried).pieces, frame.head)
    return journey.ceiling


def _best(tried: list[_Attempt]) -> _Attempt:
    return min(tried, key=lambda each: each.miss)


def _trimmed(leg: Leg, tried: list[_Attempt], attempt: Callable[[list[Section]], _Attempt]) -> list[_Attempt]:
    """A coarse step can leave every plan early or late. Then one gives way to the other partway."""
    sides = [each for each in tried if each.late < 0], [each for each in tried if each.late > 0]
    if not all(sides):
        return []
    early, late = (under(leg.limits, _best(side).pieces) for side in sides)
    low, high, trims = 0.0, leg.stop, list[_Attempt]()
    while len(trims) < _TRIMS and _best(tried + trims).miss > _ON_TIME:
        middle = (low + high) / 2
        trims.append(attempt(spliced(early, late, middle)))
        low, high = (middle, high) if trims[-1].late > 0 else (low, middle)
    return trims


def _until(leg: Leg, stock: Stock, speed: MetresPerSecond, gate: Metres, time: Seconds) -> list[Section]:
    """Holds the one speed that brings the head to the gate in that time."""

    def run(cap: MetresPerSecond) -> Profile:
        slowed_by = min(gate, braking_distance(max(speed, cap), stock.rates.deceleration, cap))
        return fastest(capped(leg.limits, slowed_by, gate, cap), stock.rates, 0.0, speed, leg.stop)

    low, high = stock.speeds[1], stock.speeds[-1]
    if run(high).time_at(gate) >= time:
        return []
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if run(middle).time_at(gate) >= time else (low, middle)
    return ceiling(run(low), stock.rates, stock.speeds)


def _ceiling_for(leg: Leg, stock: Stock, pace: Pace) -> list[Section]:
    try:
        profile = paced(leg, stock.rates, pace).profile
    except ImpossibleRun:  # it was stopped where it could not start again; the model can
        return []
    return ceiling(profile, stock.rates, stock.speeds)


def _shifted(sections: list[Section], by: Metres) -> list[Section]:
    return [section._replace(start=section.start + by, end=section.end + by) for section in sections]
