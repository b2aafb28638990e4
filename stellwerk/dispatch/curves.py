"""The planned curve of a whole journey."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import inf
from typing import Any

from stellwerk.dispatch.state import Cap, Frame, Journey, Pace, Plan, Stock
from stellwerk.driving.course import capped, lay_out, stop_place
from stellwerk.driving.driver import Driver
from stellwerk.driving.pacing import at_steps, ceiling, rehearse, under
from stellwerk.dynamics.curve import Curve, Leg
from stellwerk.dynamics.fastest import fastest
from stellwerk.dynamics.limits import Performance, Section, braking_distance, held_limits
from stellwerk.dynamics.physical.running import ImpossibleRun
from stellwerk.dynamics.plan import ProfileRequest
from stellwerk.dynamics.plan import plan as plan_profile
from stellwerk.model.layout import Layout
from stellwerk.model.units import Metres, MetresPerSecond, Seconds

REVERSING_TIME = 2.0  # s
_KEPT: Seconds = 0.01


def plan_curve(
    layout: Layout,
    stock: Stock,
    start: Frame,
    plan: Plan,
    caps: Iterable[Cap],
    pace: Pace,
    speed: MetresPerSecond = 0.0,
) -> Curve:
    """``start`` is the train as it sets off, after any turn. Raises ImpossibleRun if it would stall."""
    legs = fastest_legs(layout, stock, start, plan, caps, speed)
    times = (share(legs, n, pace.time) for n in range(len(legs)))
    slowed = (
        paced(leg, stock.rates, pace._replace(time=time)) for leg, time in zip(legs, times, strict=True)
    )
    return Curve(stock.rates, tuple(slowed))


def curve_of(layout: Layout, journey: Journey) -> Curve:
    if journey.curve is None:
        stock = journey.stock
        course = journey.start, journey.plan, journey.all_caps, journey.pace, journey.first_speed
        try:
            journey.curve = plan_curve(layout, stock, *course)
        except ImpossibleRun:  # a later limit leaves it no run at a gradient; the model is driven on
            journey.curve = plan_curve(
                layout, stock._replace(rates=stock.rates._replace(physics=None)), *course
            )
    return journey.curve


def running_time(layout: Layout, journey: Journey) -> Seconds:
    """What the driver will take. Its steps are coarser than the curve, so only a rehearsal tells."""
    curve, stock, pace = curve_of(layout, journey), journey.stock, journey.pace
    assert stock.train.loco
    driver = Driver(layout.locos[stock.train.loco])
    driver.retune(stock.speeds)
    stands = REVERSING_TIME * (len(curve.legs) - 1)
    keeps_time = pace.style != "fastest" and curve.time + stands <= (pace.time or -inf) + _KEPT
    driven = 0.0
    for leg in curve.legs:
        if phases := leg.profile.phases:
            follows = pace.slows(stock.rates) and not keeps_time
            stepped = pace.time is None and not journey.plan.shunting  # as the driver is aimed
            limits = at_steps(leg.limits, stock.speeds, stock.speeds) if stepped else leg.limits
            limits = under(limits, ceiling(leg.profile, stock.rates, stock.speeds) if follows else ())
            driven += rehearse(driver, limits, leg.stop, 0.0, leg.start, phases[0].v0)
    if keeps_time:  # as far as it lies between the quickest run and one at step 1
        return stands + max(driven, min(curve.time, curve.distance / driver.slowest))
    return stands + driven


def fastest_legs(
    layout: Layout,
    stock: Stock,
    start: Frame,
    plan: Plan,
    caps: Iterable[Cap],
    speed: MetresPerSecond = 0.0,
) -> list[Leg]:
    """At constant rates, and with the head's position at the start as 0."""
    train, zero, caps = stock.train, start.head, list(caps)
    stretches = [list(start.body)]
    for passage in plan.ahead:
        if passage == stretches[-1][-1].reversed():
            stretches.append([])
        stretches[-1].append(passage)

    legs: list[Leg] = []
    origin, head = start.origin - zero, 0.0
    for passages in stretches:
        sections = list(lay_out(passages, origin, layout.track))
        last = sections[-1]
        stop = last.start + stop_place(layout, train, passages[-1]) if plan.stop is None else plan.stop - zero
        if plan.leaves and passages is stretches[-1]:  # the neighbour stops it, somewhere beyond
            stop = last.end + train.length + braking_distance(last.speed, stock.rates.deceleration)
            sections.append(Section(last.end, stop, last.speed, "neighbour"))
        for cap in caps:
            if head < cap.end - zero and cap.start - zero < stop:
                sections = capped(sections, cap.start - zero, cap.end - zero, cap.speed)
        legs.append(_leg(sections, stock, head, 0.0 if legs else speed, max(head, stop)))
        _, origin, head = Frame((passages[-1],), last.start, legs[-1].stop).turned(train.length)
    return [leg for leg in legs if leg.stop > leg.start] or legs[-1:]


def share(legs: Sequence[Leg], index: int, time: Seconds | None) -> Seconds | None:
    """One leg's part of a running time: each is slowed by the same factor."""
    whole = sum(leg.profile.time for leg in legs)
    if time is None or not whole:
        return None
    return max(1e-3, (time - REVERSING_TIME * (len(legs) - 1)) * legs[index].profile.time / whole)


def paced(leg: Leg, rates: Performance, pace: Pace) -> Leg:
    """One of ``fastest_legs``, in this style and time, and with the train's physics."""
    if not (leg.profile.phases and pace.slows(rates)):
        return leg
    speed = leg.profile.phases[0].v0
    request = ProfileRequest(leg.sections, rates, leg.start, speed, leg.stop, *pace)
    planned = plan_profile(request)
    return leg if planned.emergency else replace(leg, profile=planned.profile)


def as_details(curve: Curve) -> dict[str, Any]:
    """For the journal."""
    legs = [
        {"start": leg.start, "stop": leg.stop, "sections": leg.sections, "phases": leg.profile.phases}
        | {"work": leg.profile.work}
        for leg in curve.legs
    ]
    energy = sum(leg.profile.energy for leg in curve.legs)
    return {"rates": curve.train[:4], "physics": curve.train.physics, "legs": legs, "energy": energy}


def _leg(
    sections: Sequence[Section], stock: Stock, start: Metres, speed: MetresPerSecond, stop: Metres
) -> Leg:
    limits = held_limits(sections, stock.rates)
    held = at_steps(limits, stock.speeds, stock.speeds)
    return Leg(start, stop, tuple(sections), tuple(limits), fastest(held, stock.rates, start, speed, stop))
