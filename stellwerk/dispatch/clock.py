"""The lab clock: a time of day that runs with the run's own time, unless it is paused."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

from stellwerk.model.units import Seconds


class ClockSetting(NamedTuple):
    """Its readings count on past midnight."""

    offset: Seconds = 0.0  # from the run's time
    paused_at: Seconds | None = None  # the reading

    @classmethod
    def of(cls, now: Seconds, reading: Seconds, *, paused: bool) -> "ClockSetting":
        return cls(reading - now, reading if paused else None)

    @property
    def paused(self) -> bool:
        return self.paused_at is not None

    def read(self, now: Seconds) -> Seconds:
        return now + self.offset if self.paused_at is None else self.paused_at


class LabClock:
    def __init__(self) -> None:
        self._setting = ClockSetting()
        self.listeners: list[Callable[[], None]] = []  # called when it is set, paused or started

    @property
    def paused(self) -> bool:
        return self._setting.paused

    def read(self, now: Seconds) -> Seconds:
        return self._setting.read(now)

    def when(self, reading: Seconds) -> Seconds:
        """The run's time at that reading; never while it is paused."""
        return inf if self.paused else reading - self._setting.offset

    def set(self, now: Seconds, reading: Seconds, *, paused: bool) -> None:
        self._setting = ClockSetting.of(now, reading, paused=paused)
        for listener in self.listeners:
            listener()
