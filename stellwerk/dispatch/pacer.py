"""Keeps a journey to its style and its time, planning again from wherever the train is."""

from stellwerk.dispatch.curves import fastest_legs, paced, share
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import Journey, Pace, Stock, TrainState
from stellwerk.driving.course import capped
from stellwerk.driving.driver import Driver
from stellwerk.driving.pacing import ceiling, rehearse, under
from stellwerk.dynamics.curve import Leg
from stellwerk.dynamics.fastest import fastest
from stellwerk.dynamics.limits import Section, braking_distance
from stellwerk.dynamics.physical.running import ImpossibleRun
from stellwerk.dynamics.profile import Profile
from stellwerk.model.units import Metres, MetresPerSecond, Seconds

_ON_TIME: Seconds = 0.15
_HALVINGS = 11
_ATTEMPTS = 3  # a plan with physics is too dear for more than one, and the next sensor brings another


def keep_pace(plant: Plant, train: TrainState, driver: Driver, journey: Journey) -> list[Section]:
    """Limits on the odometer's axis, up to the next stand. They only ever slow the train."""
    stock, pace = train.stock_for(journey.plan), journey.pace
    paced_at_all = pace.slows(stock.rates) or journey.gates
    if not paced_at_all or journey.stop_short is not None or journey.creep_to is not None:
        return []
    if journey.ceiling is not None and pace.time is None and not journey.gates:
        return journey.ceiling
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

    def lateness(pieces: list[Section]) -> Seconds:
        """The steps are coarser than the profile, so only driving it tells how long it takes."""
        if time is None:
            return 0.0
        return rehearse(driver, under(legs[0].limits, pieces), legs[0].stop, now, 0.0, speed) - now - time

    tried = []
    if journey.ceiling is not None:
        pieces = _shifted(journey.ceiling, -frame.head)
        tried.append((abs(lateness(pieces)), pieces))
    asked = time
    for _ in range(1 if stock.rates.physics else _ATTEMPTS):
        if tried and tried[-1][0] <= _ON_TIME:
            break
        pieces = _ceiling_for(legs[0], stock, pace._replace(time=asked))
        late = lateness(pieces)
        tried.append((abs(late), pieces))
        if asked is None or (late > 0 and asked <= legs[0].profile.time):
            break
        asked = max(1e-3, asked - late)
    journey.ceiling = _shifted(min(tried, key=lambda attempt: attempt[0])[1], frame.head)
    return journey.ceiling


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
