"""Turns the fastest curve into speed steps.

Steps go up by time, at the loco's acceleration, and down by position, where the braking curve passes
halfway between two steps. So a corrected position changes the driving at once, and the last step is held
exactly to the stop place.
"""

from bisect import bisect_right
from collections.abc import Sequence
from math import inf

from stellwerk.dynamics.limits import Section, braking_distance
from stellwerk.model.stock import Loco
from stellwerk.model.units import Metres, MetresPerSecond, Seconds

# A step that a train set off with is kept until it turns out this much too fast. Else a speed that is being
# learned would hop across a limit, and the train by a whole step.
TOLERATED = 1.03
_EXACT = 1e-6
_THERE = 0.02  # m: not worth starting for
_SHORTEST_STEP = 0.2  # s: a higher step is taken only if it can be kept this long
_LEAD = 0.05  # s: a limit's step is sent this much early, for the command to arrive


class Driver:
    def __init__(self, loco: Loco) -> None:
        self._loco = loco
        self._moving = False
        self.retune(loco.speeds)
        self._acceleration = loco.acceleration
        self._deceleration = loco.deceleration
        self._limits: Sequence[Section] = ()
        self._ends: list[Metres] = []
        self._next_up: Seconds = -inf
        self.stop: Metres = -inf

    @property
    def top_speed(self) -> MetresPerSecond:
        return self.speeds[-1]

    @property
    def slowest(self) -> MetresPerSecond:
        return self.speeds[1]

    def retune(self, table: tuple[MetresPerSecond, ...]) -> None:
        """Takes the speed at every step, and uses those steps whose speeds differ and are allowed."""
        lowest: dict[float, int] = {}
        top, in_use = self._loco.max_speed, self._steps[-1] if self._moving else 0
        for step, speed in enumerate(table[: self._loco.max_step + 1]):
            if speed <= top * (TOLERATED if step <= in_use else 1.0) + _EXACT or len(lowest) < 2:
                lowest.setdefault(speed, step)
        self._steps: tuple[int, ...] = tuple(lowest.values())
        self.table, self.speeds = table, tuple(lowest)

    def aim(self, limits: Sequence[Section], stop: Metres) -> None:
        self._limits, self.stop = limits, stop
        self._ends = [limit.end for limit in limits[:-1]]

    def decide(self, now: Seconds, position: Metres, speed: MetresPerSecond) -> tuple[int, Seconds]:
        """The step for now, and when to ask again."""
        speeds = self.speeds
        here = bisect_right(self._ends, position + _EXACT)
        allowed = max(1, bisect_right(speeds, self._limits[here].speed + _EXACT) - 1)
        was = bisect_right(speeds, speed + _EXACT) - 1
        notch = min(was, allowed)
        while notch and (leave := self._leave_at(notch, here)) <= position + _EXACT:
            notch -= 1
        may_rise = notch == was < allowed and self._worth(notch + 1, here, position)
        if may_rise and (now >= self._next_up - _EXACT or not notch):
            notch += 1
            leave = self._leave_at(notch, here)
            may_rise = notch < allowed
        self._moving = notch > 0
        if not notch:
            if self.top_speed > self._loco.max_speed + _EXACT:
                self.retune(self.table)
            return 0, inf
        if notch != was and notch + 1 < len(speeds):
            # The curve is halfway to the next step; from a stand it has first to catch up with step 1.
            below = speeds[notch - 1] if was else -speeds[1]
            self._next_up = now + (speeds[notch + 1] - below) / (2 * self._acceleration)
        mark = min(leave, self._ends[here]) if here < len(self._ends) else leave
        again = now + (mark - position) / speeds[notch]
        return self._steps[notch], min(again, self._next_up) if may_rise or notch < min(
            was, allowed
        ) else again

    def _worth(self, notch: int, here: int, position: Metres) -> bool:
        room = self.speeds[notch] * _SHORTEST_STEP if notch > 1 else _THERE
        return self._leave_at(notch, here) > position + room

    def _leave_at(self, notch: int, here: int) -> Metres:
        """Where this notch must be given up for the stop, or for a lower limit ahead."""
        if notch == 1:
            return self.stop
        speed, rate = self.speeds[notch], self._deceleration
        halfway = (speed + self.speeds[notch - 1]) / 2
        reach = braking_distance(speed, rate) + speed * _LEAD
        leave = self.stop - braking_distance(halfway, rate)
        for n in range(here + 1, len(self._limits)):
            start, _, limit, *_ = self._limits[n]
            if start - reach > leave:
                break
            if limit < speed - _EXACT:
                leave = min(leave, start - braking_distance(max(halfway, limit), rate, limit) - limit * _LEAD)
        return leave
