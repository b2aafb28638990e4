"""Makes one train's rows of a timetable ready to run."""

from collections.abc import Sequence
from dataclasses import replace

from stellwerk.model.timetable import DAY, Call
from stellwerk.model.track import Track
from stellwerk.model.units import Seconds

_STILL_TODAY: Seconds = 3 * 3600  # a timetable that ended longer ago is taken for tomorrow's


def prepared(track: Track, calls: Sequence[Call], clock: Seconds) -> tuple[Call, ...]:
    """With one call for each stop, on the day that suits the clock."""
    joined: list[Call] = []
    for call in calls:
        if joined and _same_stop(track, joined[-1], call):
            call = _join(track, joined.pop(), call)
        joined.append(call)
    times = [time for call in joined for time in call.times] or [clock]
    # The day that has it under way or still to come; for one that fills a day, that of its nearer start.
    ends = min(times[-1] + _STILL_TODAY, times[0] + DAY - _STILL_TODAY)
    shift = -DAY * ((ends - clock) // DAY)
    return tuple(
        replace(call, arrival=_later(call.arrival, shift), departure=_later(call.departure, shift))
        for call in joined
    )


def entry_point(track: Track, calls: Sequence[Call], block: str, clock: Seconds) -> tuple[int, bool]:
    """The call at which a train in this block takes up its timetable, and whether it is already there."""
    here = [n for n, call in enumerate(calls) if block in track.place(call.place)]
    if here[-1:] == [len(calls) - 1] and len(calls) > 1 and any(time > clock for time in calls[-2].times):
        here.pop()  # it has still to go there and back
    if here:
        return min(here, key=lambda n: _off_by(calls[n], clock)), True
    ahead = (n for n, call in enumerate(calls) if not call.times or call.times[-1] >= clock)
    return next(ahead, 0), False


def _off_by(call: Call, clock: Seconds) -> Seconds:
    return max(0.0, call.times[0] - clock, clock - call.times[-1]) if call.times else DAY


def _later(time: Seconds | None, by: Seconds) -> Seconds | None:
    return None if time is None else time + by


def _same_stop(track: Track, one: Call, other: Call) -> bool:
    """As where one timetable ends and the next begins. Leaving and arriving again is a round trip."""
    round_trip = one.departure is not None and other.arrival is not None and other.arrival > one.departure
    same_place = not set(track.place(one.place)).isdisjoint(track.place(other.place))
    return same_place and not round_trip and "pass" not in (one.action, other.action)


def _join(track: Track, one: Call, other: Call) -> Call:
    return replace(
        one,
        place=min(one.place, other.place, key=lambda place: len(track.place(place))),
        arrival=other.arrival if one.arrival is None else one.arrival,
        departure=one.departure if other.departure is None else other.departure,
        action="reverse" if "reverse" in (one.action, other.action) else "stop",
        number=other.number or one.number,
    )
