"""The stepped style with physics: limits are lowered to round speeds, and the train is driven under them."""

from bisect import bisect_left
from collections.abc import Sequence
from math import floor, inf

from stellwerk.dynamics.holds import SAME_SPEED, Hold, floor_of, highest, holds_of, lower
from stellwerk.dynamics.limits import Performance, Section
from stellwerk.dynamics.physical.course import Course
from stellwerk.dynamics.physical.economic import PUNCTUAL, economic
from stellwerk.dynamics.physical.pacing import braking_earlier
from stellwerk.dynamics.physical.running import ImpossibleRun, fastest_profile, running_time
from stellwerk.dynamics.profile import NEGLIGIBLE, Profile
from stellwerk.dynamics.stepped import STEP, shift, step_down

_AT_ONCE = Performance(0.0, inf, inf, inf)  # with no ramps, a list of holds is a list of limits
_ROUNDS = 40


def stepped(course: Course, limits: Sequence[Section], time: float | None, min_hold: float) -> Profile:
    """If something must give way, it is ``min_hold`` first, then the round speeds; never the time."""
    fastest = fastest_profile(course)
    if not fastest.phases:
        return fastest
    if time is None:
        return fastest_profile(_under(course, _in_steps(course, limits, fastest, min_hold)))
    for least in dict.fromkeys((min_hold, 0.0)):
        steps = _in_steps(course, limits, fastest, least)
        if running_time(_under(course, steps)) <= time + PUNCTUAL:
            return braking_earlier(_under(course, _lowered(course, steps, time)), time, min_hold)
    return economic(course, time)


def as_driven(profile: Profile) -> Profile:
    """The outline without the phases in which a hill takes speed away: no driver chooses those speeds."""
    dips = [phase.s0 for phase in profile.phases if phase.kind == "accelerate" and phase.v1 < phase.v0]
    phases = profile.outline().phases
    return Profile(tuple(p for p in phases if bisect_left(dips, p.s0) == bisect_left(dips, p.s1)))


def is_in_steps(profile: Profile, limits: Sequence[Section]) -> bool:
    """Whether every speed that is held or turned at is a multiple of 10 km/h, a limit, or below 10 km/h."""
    speeds = {hold.speed for hold in holds_of(profile)[1:-1]} if profile.phases else set()
    odd = {speed for speed in speeds if speed > STEP and abs(speed - round(speed / STEP) * STEP) > 1e-6}
    return odd <= {limit.speed for limit in limits}


def _under(course: Course, holds: list[Hold]) -> Course:
    return course.under(Section(start, end, speed) for speed, start, end in holds if end > start)


def _in_steps(course: Course, limits: Sequence[Section], profile: Profile, min_hold: float) -> list[Hold]:
    """Limits of which the train holds each for ``min_hold``, or only passes through its speed."""
    ahead = (Hold(s.speed, max(s.start, course.start), min(s.end, course.stop)) for s in limits)
    steps = [
        Hold(0.0, course.start, course.start),
        *(step for step in ahead if step.length > 0),
        Hold(0.0, course.stop, course.stop),
    ]
    for _ in range(_ROUNDS):
        trial = list(steps)
        if not (_lower_short_peaks(trial, profile, min_hold) or _lengthen(trial, profile, min_hold)):
            break
        try:
            profile = fastest_profile(_under(course, trial))
        except ImpossibleRun:
            break
        steps = trial
    return steps


def _used(step: Hold, profile: Profile) -> tuple[float, float]:
    """The highest speed under a limit, up to that limit, and the longest way that it is held."""
    top = held = 0.0
    phases = profile.phases
    for at in range(bisect_left(phases, step.start + NEGLIGIBLE, key=lambda phase: phase.s1), len(phases)):
        if (phase := phases[at]).s0 >= step.end:
            break
        top = max(top, phase.speed_at(step.start), phase.speed_at(step.end))
        if phase.kind == "hold" and abs(phase.v0 - step.speed) < 1e-6:
            held = max(held, phase.s1 - phase.s0)
    return min(top, step.speed), held


def _lower_short_peaks(steps: list[Hold], profile: Profile, min_hold: float) -> bool:
    """Each to the next round speed that the train reaches, or to that of a neighbour."""
    changed = False
    for at in range(len(steps) - 2, 0, -1):
        if at < len(steps) - 1 and steps[at].speed > floor_of(steps, at):
            top, held = _used(steps[at], profile)
            reached = max(floor(top / STEP + SAME_SPEED) * STEP, floor_of(steps, at), STEP)
            if held < max(steps[at].speed * min_hold - 1e-6, NEGLIGIBLE) and (
                speed := min(reached, step_down(steps, at))
            ):
                lower(steps, at, speed, _AT_ONCE)
                changed = True
    return changed


def _lengthen(steps: list[Hold], profile: Profile, min_hold: float) -> bool:
    """Each limit that is held too briefly, at the cost of a higher neighbour."""
    changed = False
    for at in range(len(steps) - 2, 0, -1):
        sides = [n for n in (at + 1, at - 1) if steps[n].speed > steps[at].speed and steps[n].length > 0]
        if not sides:
            continue
        top, held = _used(steps[at], profile)
        missing = steps[at].speed * min_hold - held
        if top > steps[at].speed - 1e-6 and missing > 1e-6:
            side = max(sides, key=lambda n: _used(steps[n], profile)[1] / steps[n].speed)
            distance = min(missing, steps[side].length)
            shift(steps, min(at, side), distance if side > at else -distance)
            changed = True
    steps[1:-1] = [step for step in steps[1:-1] if step.length > 0]
    for at in range(len(steps) - 3, 0, -1):
        if steps[at].speed == steps[at + 1].speed:
            steps[at : at + 2] = [steps[at]._replace(end=steps[at + 1].end)]
    return changed


def _lowered(course: Course, steps: list[Hold], time: float) -> list[Hold]:
    """The highest peak goes down a step, again and again, for as long as the train stays on time."""
    stages = [steps]
    while speed := step_down(steps, peak := highest(steps)):
        lower(steps := list(steps), peak, speed, _AT_ONCE)
        stages.append(steps)
    too_slow = bisect_left(stages, time + PUNCTUAL, 1, key=lambda stage: running_time(_under(course, stage)))
    return stages[too_slow - 1]
