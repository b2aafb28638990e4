"""Real time, noticing that the program has stood still, and pacing a virtual clock."""

import time

from stellwerk.model.units import Seconds

BEAT: Seconds = 0.1
_LONGEST_BEAT: Seconds = 0.2
_MEASURE_FOR: Seconds = 2.0


class Clock:
    """``beat`` must be called every ``BEAT`` while the loop is alive.

    The twin shares the loop and freezes with it. Its clock ``skips`` such a gap, or its trains would leap.
    """

    def __init__(self, *, skips: bool) -> None:
        self._skips = skips
        self._zero: Seconds | None = None
        self._beat: Seconds = 0.0

    def start(self, at: Seconds = 0.0) -> None:
        self._zero, self._beat = time.monotonic() - at, at

    def __call__(self) -> Seconds:
        if self._zero is None:
            return 0.0
        now = time.monotonic() - self._zero
        return min(now, self._beat + _LONGEST_BEAT) if self._skips else now

    def since_beat(self) -> Seconds:
        return self() - self._beat

    def beat(self) -> None:
        self._beat = self()
        if self._skips:
            self._zero = time.monotonic() - self._beat


class Pace:
    """Where a virtual clock should be by now. Time that could not be kept is not made up afterwards."""

    def __init__(self) -> None:
        self.speed = 1.0
        self.achieved = 1.0  # the speed that was really kept, lately
        self._since: Seconds | None = None  # in real time
        self._from: Seconds = 0.0  # the target then
        self._lost: Seconds = 0.0  # of real time, since the measuring began
        self._measuring: Seconds = 0.0

    def start(self, at: Seconds = 0.0) -> None:
        self._since = self._measuring = time.monotonic()
        self._from, self._lost = at, 0.0

    def set_speed(self, speed: float) -> None:
        if self._since is not None:
            self.start(self.target())
        self.speed = self.achieved = speed

    def target(self) -> Seconds:
        if self._since is None:
            return self._from
        return self._from + min(time.monotonic() - self._since, _LONGEST_BEAT) * self.speed

    def until(self, due: Seconds) -> Seconds:
        """In real time."""
        return (due - self.target()) / self.speed

    def reached(self, now: Seconds) -> None:
        """Must be called at least every ``BEAT``, with where the clock has got to."""
        assert self._since is not None
        real = time.monotonic()
        wanted = self._from + (real - self._since) * self.speed
        self._since, self._from = real, min(wanted, now + BEAT * self.speed)
        self._lost += (wanted - self._from) / self.speed
        if (measured := real - self._measuring) >= _MEASURE_FOR:
            self.achieved = self.speed * max(0.0, 1 - self._lost / measured)
            self._measuring, self._lost = real, 0.0
