"""From a request to a profile in the style asked for, with whatever could not be kept."""

from typing import Literal

from stellwerk.dynamics.economic import economic
from stellwerk.dynamics.emergency import EMERGENCY_RATE, Emergency, danger_point, emergency_stop
from stellwerk.dynamics.fastest import fastest
from stellwerk.dynamics.limits import Performance, Section, held_limits
from stellwerk.dynamics.physical import economic as physical_economic
from stellwerk.dynamics.physical import stepped as physical_stepped
from stellwerk.dynamics.physical.course import Course
from stellwerk.dynamics.physical.running import fastest_profile
from stellwerk.dynamics.profile import Profile
from stellwerk.dynamics.stepped import keeps_min_hold, stepped
from stellwerk.model.value import value

Style = Literal["fastest", "stepped", "economic"]

_ON_TIME = 1e-3  # s


@value
class ProfileRequest:
    """Positions are those of the head. ``start`` ≤ ``stop``, and both lie on the gapless ``sections``."""

    sections: tuple[Section, ...]
    train: Performance
    start: float
    speed: float
    stop: float
    style: Style = "fastest"
    time: float | None = None
    min_hold: float = 0.0  # binds the stepped style only
    emergency_rate: float = EMERGENCY_RATE


@value
class Plan:
    limits: tuple[Section, ...]  # lengthened by the train
    profile: Profile
    late: float = 0.0
    early: float = 0.0  # where a paced train has no way left on which to lose the time
    min_hold_kept: bool = True
    in_steps: bool = True  # only a train with physics may have to leave the round speeds
    emergency: Emergency | None = None  # the profile then ends wherever the train comes to a stand


def plan(request: ProfileRequest) -> Plan:
    """Raises ImpossibleRun, with a sentence, where a train with physics stalls. Nothing else is raised."""
    train, time, style = request.train, request.time, request.style
    limits = tuple(held_limits(request.sections, train))
    danger = danger_point(limits, train.deceleration, request.start, request.speed, request.stop)
    if danger is not None:
        rate = max(request.emergency_rate, train.deceleration)
        profile, emergency = emergency_stop(request.start, request.speed, danger, rate)
        return Plan(limits, profile, emergency=emergency)

    profile = _with_physics(request, limits) if train.physics else _at_constant_rates(request, limits)
    chosen = physical_stepped.as_driven(profile) if train.physics and style == "stepped" else profile
    late = 0.0 if time is None else profile.time - time
    return Plan(
        limits,
        profile,
        late=late if late > _ON_TIME else 0.0,
        early=-late if -late > _ON_TIME and style != "fastest" else 0.0,
        min_hold_kept=style != "stepped" or keeps_min_hold(chosen, request.min_hold),
        in_steps=style != "stepped" or not train.physics or physical_stepped.is_in_steps(chosen, limits),
    )


def _at_constant_rates(request: ProfileRequest, limits: tuple[Section, ...]) -> Profile:
    profile = fastest(limits, request.train, request.start, request.speed, request.stop)
    if request.style == "stepped":
        return stepped(profile, request.train, request.time, request.min_hold)
    if request.style == "economic" and request.time is not None:
        return economic(profile, request.train, request.time)
    return profile


def _with_physics(request: ProfileRequest, limits: tuple[Section, ...]) -> Profile:
    course = Course.along(request.sections, limits, request.train, request.start, request.speed, request.stop)
    if request.style == "stepped":
        return physical_stepped.stepped(course, limits, request.time, request.min_hold)
    if request.style == "economic" and request.time is not None:
        return physical_economic.economic(course, request.time)
    return fastest_profile(course)
