"""The planned curve of a whole journey."""

from collections.abc import Iterable

from stellwerk.dispatch.state import Cap, Frame, Plan
from stellwerk.driving.course import capped, lay_out, performance, plan_leg, stop_place
from stellwerk.dynamics.curve import Curve
from stellwerk.model.layout import Layout
from stellwerk.model.stock import Loco, Train


def plan_curve(
    layout: Layout, train: Train, loco: Loco, start: Frame, plan: Plan, caps: Iterable[Cap]
) -> Curve:
    """``start`` is the train as it sets off, after any turn."""
    rates, zero = performance(train, loco), start.head
    caps = list(caps)
    stretches = [list(start.body)]
    for passage in plan.ahead:
        if passage == stretches[-1][-1].reversed():
            stretches.append([])
        stretches[-1].append(passage)

    legs = []
    origin, head = start.origin - zero, 0.0
    for passages in stretches:
        sections = list(lay_out(passages, origin))
        last = sections[-1]
        stop = last.start + stop_place(layout, train, passages[-1]) if plan.stop is None else plan.stop - zero
        for cap in caps:
            if head < cap.end - zero and cap.start - zero < stop:
                sections = capped(sections, cap.start - zero, cap.end - zero, cap.speed)
        legs.append(plan_leg(sections, rates, head, stop))
        _, origin, head = Frame((passages[-1],), last.start, legs[-1].stop).turned(train.length)
    return Curve(rates, tuple(leg for leg in legs if leg.stop > leg.start) or tuple(legs[-1:]))
