"""On time on the least traction energy: at the cruising speed that makes the coasting run punctual."""

from math import exp, inf, log

from stellwerk.dynamics.limits import Section
from stellwerk.dynamics.physical.coasting import coasting_run
from stellwerk.dynamics.physical.course import Course
from stellwerk.dynamics.physical.running import ImpossibleRun, Piece, profile_from, run, running_time, time_of
from stellwerk.dynamics.physical.search import crossing
from stellwerk.dynamics.profile import Profile

PUNCTUAL = 2e-4  # s

_SLOWEST = 0.25  # of the mean speed; rather than crawl to the top of a hill, a train brakes on its way down
_FAR = 1e4  # times the mean speed, or that much less: where a search gives up


def economic(course: Course, time: float) -> Profile:
    fastest = run(course)
    least = time_of(fastest)
    if not fastest or time - least <= PUNCTUAL:
        return profile_from(course, fastest)
    mean = (course.stop - course.start) / time
    runs: dict[float, list[Piece]] = {}

    def earliness(power: float) -> float:
        """In logarithms, the time lost falls almost in a straight line as the cruising speed rises."""
        try:
            runs[power] = coasting_run(course, mean * exp(power))
        except ImpossibleRun:
            return -inf
        lost = time_of(runs[power]) - least
        return log((time - least) / lost) if lost > 0 else inf

    tolerance = min(PUNCTUAL / (time - least), 0.5) / 2
    low = high = (0.5, earliness(0.5))
    while high[1] < 0 and high[0] < log(_FAR):
        low, high = high, (high[0] + 1, earliness(high[0] + 1))
    while low[1] > 0 and low[0] > log(_SLOWEST):
        low, high = (low[0] - 1, earliness(low[0] - 1)), low
    if low[1] >= 0:
        return _held_back(course, time, mean * exp(low[0]))
    if high[1] < 0:
        return capped(course, time)
    late, early = crossing(earliness, low, high, tolerance)
    return profile_from(course, runs[early]) if late == early else capped(course, time, mean * exp(early))


def _held_back(course: Course, time: float, cruise: float) -> Profile:
    """For a train that is early even at a low ``cruise``, because gravity or its own speed carries it.

    It brakes to one speed for the whole way; or, if that is cheaper, to ``cruise`` at first and rolls later.
    """

    def until(position: float) -> Course:
        return course.under([Section(course.start, position, cruise)])

    def lateness(position: float) -> float:
        return running_time(until(position), cruise) - time

    evenly = capped(course, time, cruise)
    low, high = ((position, lateness(position)) for position in (course.start, course.stop))
    if not evenly.energy or not low[1] < 0 < high[1]:
        return evenly
    early, late = crossing(lateness, low, high, PUNCTUAL)
    at_first = profile_from(until(early), run(until(early), cruise))
    return at_first if early == late and at_first.energy < evenly.energy else evenly


def capped(course: Course, time: float, cruise: float = inf) -> Profile:
    """Under the one further limit that makes an early run take ``time``, or as near to that as it can."""

    def under(pace: float) -> Course:
        return course.under([Section(course.start, course.stop, 1 / pace)])

    def lateness(pace: float) -> float:
        return running_time(under(pace), cruise) - time

    free = run(course, cruise)
    uncapped = low = high = (1 / max(max(piece.v0, piece.v1) for piece in free), time_of(free) - time)
    while high[1] < -PUNCTUAL and high[0] * (course.stop - course.start) < _FAR * time:
        low, high = high, (4 * high[0], lateness(4 * high[0]))
    if high[1] < uncapped[1] + PUNCTUAL:
        return profile_from(course, free)
    limited = under(crossing(lateness, low, high, PUNCTUAL)[0] if high[1] > PUNCTUAL else high[0])
    return profile_from(limited, run(limited, cruise))
