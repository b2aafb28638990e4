"""The odometer of a train whose speed nobody has told the box. It measures that between two sensors."""

from math import inf

from stellwerk.driving.odometer import Odometer, Reading
from stellwerk.model.units import Metres, MetresPerSecond, Seconds, from_kmh

_PLAUSIBLE = (from_kmh(2), from_kmh(200))
_SHORTEST_BASE: Metres = 15.0


class Reckoner(Odometer):
    """A sensor may come at any time. Until it does, the head waits just short of it, at ``cap``."""

    def __init__(
        self, speeds: tuple[MetresPerSecond, ...], position: Metres, measured: MetresPerSecond | None
    ) -> None:
        super().__init__(speeds)
        self.measured = measured
        self.cap = self.fixed_at = position
        self.fixes = 0
        self._ran: Seconds = 0.0  # up to ``_time``
        self._anchor = position, 0.0  # a place of the head, and the running time by then
        self._base: tuple[Metres, Seconds] | None = None  # the first sensor since it last started

    def ran(self, now: Seconds) -> Seconds:
        """For how long it has run in all."""
        return self._ran + (now - self._time if self._step else 0.0)

    def reach(self, now: Seconds, speed: MetresPerSecond) -> Metres:
        """Where the head is, if it runs at this speed."""
        return self._anchor[0] + speed * (self.ran(now) - self._anchor[1])

    def position(self, now: Seconds) -> Metres:
        return max(self._anchor[0], min(self.reach(now, self.measured or self.speeds[-1]), self.cap))

    def settle(self, now: Seconds) -> None:
        """The next run counts from where it is now taken to stand."""
        self._anchor = self.position(now), self.ran(now)

    def time_at(self, position: Metres) -> Seconds:
        return inf

    def earliest(self, now: Seconds, boundary: Metres) -> Metres:
        return -inf

    def set_step(self, now: Seconds, step: int) -> None:
        if self._step and not step:
            self.stood_since, self._base = now, None
        self._ran, self._time, self._step = self.ran(now), now, step
        self.speed = (self.measured or self.speeds[step]) if step else 0.0

    def turn(self, now: Seconds) -> None:
        self.settle(now)

    def fix(self, now: Seconds, boundary: Metres, spread: Metres) -> Metres:
        before, ran = self.position(now), self.ran(now)
        if self._base is None:
            self._base = (boundary, ran) if self._step else None
        elif boundary - self._base[0] >= _SHORTEST_BASE and ran > self._base[1]:
            speed = (boundary - self._base[0]) / (ran - self._base[1])
            if _PLAUSIBLE[0] <= speed <= _PLAUSIBLE[1]:
                self.measured = self.speed = speed
        self._anchor, self.fixed_at = (boundary, ran), boundary
        self.fixes += 1
        self.revision += 1
        return boundary - before

    def move_to(self, now: Seconds, position: Metres) -> None:
        """Whoever calls this goes by the train's length or its speeds, and neither is to be trusted."""

    def confirm(self, now: Seconds, reading: Reading, clear: Metres, *, by_detector: bool) -> None:
        """Likewise."""
