"""The same way, run in another style or by another train. None of this reaches the box."""

from collections.abc import Iterator, Sequence
from math import ceil
from typing import NamedTuple, get_args

from stellwerk.desk.words import STYLE_NAMES
from stellwerk.dispatch.curves import REVERSING_TIME, share
from stellwerk.dispatch.state import Pace
from stellwerk.dynamics.curve import Curve, Leg
from stellwerk.dynamics.physical.running import ImpossibleRun
from stellwerk.dynamics.plan import Plan, ProfileRequest, Style, plan
from stellwerk.language import later, sentence, tr
from stellwerk.model.units import Metres, Seconds

STYLES: tuple[Style, ...] = get_args(Style)
_NOTICEABLE = 0.05  # s
_SUPPLEMENT = 1.15  # enough for the styles to differ


class WhatIf(NamedTuple):
    time: Seconds
    length: Metres
    deceleration: float
    min_hold: Seconds


class Outcome(NamedTuple):
    curve: Curve | None  # None if the train never arrives
    remarks: tuple[str, ...] = ()  # a sentence for each thing that cannot be kept


def duration(curve: Curve) -> Seconds:
    """From departure to arrival."""
    return curve.time + REVERSING_TIME * (len(curve.legs) - 1)


def energy(curve: Curve) -> float:
    return sum(leg.profile.energy for leg in curve.legs)


def first_guess(curve: Curve, min_hold: Seconds) -> WhatIf:
    """The train as it is. A run that was planned with no time to spare is given some."""
    fastest = restyled(curve, Pace()).curve
    least, planned = duration(fastest or curve), duration(curve)
    time = round(planned) if planned > 1.05 * least else ceil(least * _SUPPLEMENT)
    return WhatIf(max(1, time), curve.train.length, curve.train.deceleration, min_hold)


def compared(curve: Curve, what_if: WhatIf) -> dict[Style, Outcome]:
    """The stops stay where they are, and a train with physics keeps its mass."""
    train = curve.train._replace(length=what_if.length, deceleration=what_if.deceleration)
    changed = Curve(train, curve.legs)
    return {style: restyled(changed, Pace(style, what_if.time, what_if.min_hold)) for style in STYLES}


def restyled(curve: Curve, pace: Pace) -> Outcome:
    """May take a tenth of a second for a train with physics."""
    try:
        plans = _plans(curve, [Pace()] * len(curve.legs))
        fastest = _joined(curve, plans)
        late = 0.0 if pace.time is None else duration(fastest) - pace.time
        if late > _NOTICEABLE:
            return Outcome(
                fastest, (tr("The time cannot be met: the fastest run is {late:.1f} s late.", late=late),)
            )
        if pace.style != "fastest":
            times = (share(fastest.legs, n, pace.time) for n in range(len(plans)))
            plans = _plans(curve, [pace._replace(time=time) for time in times])
    except ImpossibleRun as error:
        return Outcome(None, (sentence(str(error)),))
    return Outcome(_joined(curve, plans), tuple(_remarks(plans, pace)))


def _plans(curve: Curve, paces: Sequence[Pace]) -> list[Plan]:
    """Each leg from a stand."""
    return [
        plan(ProfileRequest(leg.sections, curve.train, leg.start, 0.0, leg.stop, *pace))
        for leg, pace in zip(curve.legs, paces, strict=True)
    ]


def _joined(curve: Curve, plans: Sequence[Plan]) -> Curve:
    legs = zip(curve.legs, plans, strict=True)
    return Curve(curve.train, tuple(Leg(a.start, a.stop, a.sections, b.limits, b.profile) for a, b in legs))


def _remarks(plans: Sequence[Plan], pace: Pace) -> Iterator[str]:
    if (early := sum(each.early for each in plans)) > _NOTICEABLE:
        text = later("The {style} run is {early:.1f} s early: it has no way left on which to lose the time.")
        yield tr(text, style=tr(STYLE_NAMES[pace.style]), early=early)
    if not all(each.min_hold_kept for each in plans):
        yield tr("The stepped run cannot hold every speed for {hold:g} s.", hold=pace.min_hold)
    if not all(each.in_steps for each in plans):
        yield tr("Steps of 10 km/h do not meet this time, so the stepped run uses another speed.")
