"""Real time, and noticing that the program has stood still."""

import time

from stellwerk.model.units import Seconds

BEAT: Seconds = 0.1
_LONGEST_BEAT: Seconds = 0.2


class Clock:
    """``beat`` must be called every ``BEAT`` while the loop is alive.

    The twin shares the loop and freezes with it. Its clock ``skips`` such a gap, or its trains would leap.
    """

    def __init__(self, *, skips: bool) -> None:
        self._skips = skips
        self._zero: Seconds | None = None
        self._beat: Seconds = 0.0

    def start(self) -> None:
        self._zero = time.monotonic()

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
