"""A timer on the running loop that is set by the railway's clock."""

import asyncio
from collections.abc import Callable
from math import inf

from stellwerk.model.units import Seconds

_GRAIN: Seconds = 0.001  # Qt cuts a delay down to whole milliseconds
_LONGEST: Seconds = 3600.0  # and its timers overflow after 24 days


class Timer:
    def __init__(self, clock: Callable[[], Seconds], action: Callable[[], None]) -> None:
        self._clock = clock
        self._action = action
        self._handle: asyncio.TimerHandle | None = None
        self._due: Seconds = inf

    def by(self, due: Seconds | None) -> None:
        """Rings no later than this. An early ring is cheaper than a new timer, and must do no harm."""
        if due is not None and due < self._due:
            self.cancel()
            self._due = due
            delay = min(max(0.0, due - self._clock()), _LONGEST) + _GRAIN
            self._handle = asyncio.get_running_loop().call_later(delay, self._ring)

    def cancel(self) -> None:
        if self._handle:
            self._handle.cancel()
        self._handle, self._due = None, inf

    def _ring(self) -> None:
        self._handle, self._due = None, inf
        self._action()
