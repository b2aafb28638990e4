"""The twin's clock, and what is due when."""

from collections.abc import Callable
from heapq import heapify, heappop, heappush
from itertools import count
from typing import Any

from stellwerk.model.units import Seconds

_FEW = 32  # timers

Timer = list[Any]  # time, serial number, action or None: a list, so that the heap compares it in C


def cancel(timer: Timer | None) -> None:
    if timer:
        timer[2] = None


class Agenda:
    """Actions that are due at the same time run in the order in which they were entered."""

    def __init__(self) -> None:
        self.now: Seconds = 0.0
        self._timers: list[Timer] = []
        self._serial = count()
        self._crowded_from = _FEW

    def after(self, delay: Seconds, action: Callable[[], None]) -> Timer:
        timer = [self.now + delay if delay > 0 else self.now, next(self._serial), action]
        heappush(self._timers, timer)
        return timer

    def at(self, time: Seconds, action: Callable[[], None]) -> Timer:
        """For a time to come that must be met without rounding."""
        timer = [time, next(self._serial), action]
        heappush(self._timers, timer)
        return timer

    def next_time(self) -> Seconds | None:
        timers = self._timers
        if len(timers) > self._crowded_from:  # every speed step leaves a cancelled timer behind
            timers[:] = [timer for timer in timers if timer[2] is not None]
            heapify(timers)
            self._crowded_from = 2 * len(timers) + _FEW
        while timers and timers[0][2] is None:
            heappop(timers)
        return timers[0][0] if timers else None

    def run_until(self, now: Seconds, after_each: Callable[[], None]) -> None:
        timers = self._timers
        while timers and timers[0][0] <= now:
            time, _, action = heappop(timers)
            if action:
                self.now = time
                action()
                after_each()
        if now > self.now:
            self.now = now
