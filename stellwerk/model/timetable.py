"""When each train is to be where."""

from itertools import pairwise
from typing import Literal

from stellwerk.model.units import Seconds
from stellwerk.model.value import value

DAY: Seconds = 86400.0
_LEAD_IN: Seconds = 10.0
CallAction = Literal["stop", "pass", "reverse"]


@value
class Call:
    """Times count from a midnight. Those of one train never fall, so they may go past ``DAY``."""

    train: str
    place: str  # a block or a station
    arrival: Seconds | None = None
    departure: Seconds | None = None
    action: CallAction = "stop"
    number: str = ""  # the train's number from here on; empty keeps the last
    row: int = 0  # in the file

    @property
    def times(self) -> tuple[Seconds, ...]:
        return tuple(time for time in (self.arrival, self.departure) if time is not None)


@value
class Timetable:
    name: str  # of the file
    calls: tuple[Call, ...]  # each train's are in running order

    @property
    def start(self) -> Seconds:
        """A time of day shortly before the first train, which is the one after the longest pause."""
        runs = ([time for call in calls for time in call.times] for calls in self.by_train().values())
        firsts = sorted(times[0] % DAY for times in runs if times) or [_LEAD_IN]
        _, first = max((after - before, after) for before, after in pairwise([firsts[-1] - DAY, *firsts]))
        return (first - _LEAD_IN) % DAY

    def by_train(self) -> dict[str, list[Call]]:
        found: dict[str, list[Call]] = {}
        for call in self.calls:
            found.setdefault(call.train, []).append(call)
        return found


def time_of_day(time: Seconds) -> str:
    """As on a clock: 90000 is 01:00:00."""
    minutes, seconds = divmod(int(time % DAY), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
