"""The lab clock: a time of day that runs with the run's own time, unless it is paused."""

from collections.abc import Callable
from math import inf

from stellwerk.model.units import Seconds


class LabClock:
    """Its readings count on past midnight."""

    def __init__(self) -> None:
        self._offset: Seconds = 0.0
        self._paused_at: Seconds | None = None  # the reading
        self.listeners: list[Callable[[], None]] = []  # called when it is set, paused or started

    @property
    def paused(self) -> bool:
        return self._paused_at is not None

    def read(self, now: Seconds) -> Seconds:
        return now + self._offset if self._paused_at is None else self._paused_at

    def when(self, reading: Seconds) -> Seconds:
        """The run's time at that reading; never while it is paused."""
        return inf if self.paused else reading - self._offset

    def set(self, now: Seconds, reading: Seconds, *, paused: bool) -> None:
        self._offset, self._paused_at = reading - now, reading if paused else None
        for listener in self.listeners:
            listener()
