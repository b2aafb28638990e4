"""Countdowns and times of day. Both stand still while the lab clock is paused."""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from math import inf

from stellwerk.dispatch.plant import Plant
from stellwerk.model.rules import Cause
from stellwerk.model.timetable import DAY
from stellwerk.model.units import Seconds
from stellwerk.rules.happening import Happening, Origin, outside

AT_ONCE: Seconds = 0.1  # an effect that comes sooner belongs to the chain of its cause
_EXACT = 1e-6


class Countdowns:
    def __init__(self, plant: Plant, happen: Callable[[Happening], None]) -> None:
        self._plant = plant
        self._happen = happen
        self.running: dict[str, Origin] = {}
        self._ends: dict[str, Seconds] = {}
        self._paused_at: Seconds | None = None
        plant.clock.listeners.append(self._clock_changed)

    @property
    def busy(self) -> bool:
        return bool(self.running) and self._paused_at is None

    def left(self, name: str, now: Seconds) -> Seconds | None:
        return max(0.0, self._ends[name] - self._time(now)) if name in self.running else None

    def start(self, name: str, seconds: Seconds, origin: Origin) -> None:
        """One that is running begins again."""
        self.running[name] = origin if seconds < AT_ONCE else outside(origin.train)
        self._ends[name] = self._time(self._plant.now) + seconds
        if seconds:
            self._plan(name)
        else:
            self._end(name)

    def stop(self, name: str) -> None:
        self.running.pop(name, None)
        self._plant.agenda.set(inf, self._end, name)

    def _time(self, now: Seconds) -> Seconds:
        return now if self._paused_at is None else self._paused_at

    def _plan(self, name: str) -> None:
        self._plant.agenda.set(self._ends[name] if self._paused_at is None else inf, self._end, name)

    def _end(self, name: str) -> None:
        origin = self.running[name]
        self.stop(name)
        self._happen(Happening(Cause.COUNTDOWN, name, (), origin))

    def _clock_changed(self) -> None:
        now = self._plant.now
        lost = now - self._time(now)
        self._paused_at = now if self._plant.clock.paused else None
        for name in self.running:
            self._ends[name] += lost
            self._plan(name)


class TimesOfDay:
    """Each comes once a day. One that the clock is set past does not come."""

    def __init__(self, plant: Plant, times: Iterable[Seconds], happen: Callable[[Happening], None]) -> None:
        self._plant = plant
        self._times = sorted(set(times))  # whole seconds
        self._happen = happen
        self._next: Seconds = inf  # as the clock will read
        self._last: Seconds | None = None  # while the clock still reads so, it must not come again
        if self._times:
            plant.clock.listeners.append(self._clock_changed)
            # The clock reads midnight until it is set, in the first instant of a run.
            plant.agenda.set(AT_ONCE, self._begin)

    @property
    def busy(self) -> bool:
        return bool(self._times) and not self._plant.clock.paused

    def _begin(self, _: str) -> None:
        self._plan(self._plant.clock.read(0.0))

    def _clock_changed(self) -> None:
        self._plant.agenda.set(inf, self._begin)
        reading = self._plant.clock.read(self._plant.now)
        if self._last is not None and abs(reading - self._last) < _EXACT:
            reading += 0.5
        else:
            self._last = None
        self._plan(reading - _EXACT)

    def _plan(self, reading: Seconds) -> None:
        day, time = divmod(reading, DAY)
        more, position = divmod(bisect_left(self._times, time), len(self._times))
        self._next = (day + more) * DAY + self._times[position]
        self._plant.agenda.set(self._plant.clock.when(self._next), self._come)

    def _come(self, _: str) -> None:
        self._last = self._next
        self._happen(Happening(Cause.TIME, "", (self._next % DAY,), outside()))
        self._plan(self._next + 0.5)
