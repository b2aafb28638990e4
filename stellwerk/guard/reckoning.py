"""A loco's speed table, and the steps that it has run at since a sensor last placed it."""

from collections import defaultdict
from functools import cache
from operator import le
from typing import NamedTuple

from stellwerk.model.stock import Loco
from stellwerk.model.units import Metres, MetresPerSecond, Seconds

# What a loco that nobody has measured may do: its declared speed times a gain, times its share of the
# top speed to a power.
_FASTEST = (1.25, -0.15)
_SLOWEST = (0.8, 0.2)

_MOST_OFF = 5.0  # the factor by which a learned top speed can differ from the declared one
_MOST_OFF_BELOW = 25.0  # and any other step, since the lowest may hardly turn the motor
_LONGEST_LAG: Seconds = 5.0


class Table(NamedTuple):
    speeds: tuple[MetresPerSecond, ...]  # at every step
    lag: Seconds = 0.0  # a moving head is this long behind the integral of its steps

    def flaw(self, loco: Loco) -> str | None:
        """Why this loco cannot run like that."""
        speeds, declared = self.speeds, loco.speeds
        if len(speeds) != len(declared):
            return "they are not one for each step"
        if not 0 <= self.lag <= _LONGEST_LAG:
            return f"a lag of {self.lag} s is impossible"
        if not all(map(le, speeds, speeds[1:])):
            return "a higher step is slower"
        if not declared[-1] / _MOST_OFF <= speeds[-1] <= declared[-1] * _MOST_OFF:
            return "the top speed is too far from the declared one"
        least, most = _limits(declared)
        if not (all(map(le, least, speeds)) and all(map(le, speeds, most))):
            return "a step is too far from its declared speed"
        return None


@cache
def _limits(declared: tuple[MetresPerSecond, ...]) -> tuple[list[MetresPerSecond], list[MetresPerSecond]]:
    return [speed / _MOST_OFF_BELOW for speed in declared], [speed * _MOST_OFF_BELOW for speed in declared]


class Reckoning:
    """What the head's place rests on, so that another table can be put in its stead."""

    def __init__(self, declared: tuple[MetresPerSecond, ...]) -> None:
        self.dwell: defaultdict[int, Seconds] = defaultdict(float)  # at each step, in the present direction
        self.nudged: Metres = 0.0  # by sensors that bound the head but do not place it
        self._declared = declared
        self._earlier: dict[int, Seconds] = {}  # before it last reversed; negative if run the other way
        self._seen_at_step = 0
        self._seen_facing = 1.0

    def restart(self, step: int) -> None:
        """A sensor has placed the head, running at this step."""
        self.dwell.clear()
        self._earlier.clear()
        self.nudged, self._seen_at_step, self._seen_facing = 0.0, step, 1.0

    def turn(self) -> None:
        self._earlier = {step: -time for step, time in self._times()}
        self.dwell.clear()
        self.nudged, self._seen_facing = -self.nudged, -self._seen_facing

    def change(self, old: Table, new: Table) -> Metres:
        """How much further on the new table puts the head. What sensors have shown already counts once."""
        times = dict(self._times())
        shift = self._run(times, new) - self._run(times, old)
        shown = min(max(shift, min(self.nudged, 0.0)), max(self.nudged, 0.0))
        self.nudged -= shown
        return shift - shown

    def range(self, table: Table) -> tuple[Metres, Metres]:
        """How far behind and ahead of the reckoning the head can be, whatever loco it is."""
        behind, ahead = self.nudged, -self.nudged
        for step, time in self._times():
            if usual := self._declared[step]:
                share = usual / self._declared[-1]
                slow, fast = sorted(
                    time * (usual * gain * share**power - table.speeds[step])
                    for gain, power in (_SLOWEST, _FASTEST)
                )
                behind, ahead = behind - min(slow, 0.0), ahead + max(fast, 0.0)
        return max(behind, 0.0), max(ahead, 0.0)

    def _times(self) -> list[tuple[int, Seconds]]:
        steps = self.dwell.keys() | self._earlier.keys()
        return [(step, self.dwell.get(step, 0.0) + self._earlier.get(step, 0.0)) for step in steps]

    def _run(self, times: dict[int, Seconds], table: Table) -> Metres:
        speeds = table.speeds
        lagged = self._seen_facing * table.lag * speeds[self._seen_at_step]
        return lagged + sum(time * speeds[step] for step, time in times.items())
