"""The position of a train's head: the integral of the speed steps sent, corrected at each sensor."""

from stellwerk.model.units import Metres, MetresPerSecond, Seconds

# A sensor may come this much before or after the reckoning says: a share of the distance since the last
# correction, and a fixed part for latency and for a train that was placed by eye.
_EARLY = (0.25, 12.0)
_LATE = (0.45, 25.0)
_JITTER: Metres = 0.05


class Odometer:
    """Counts up in whichever direction the train runs, so a journey with reversals has one axis."""

    __slots__ = ("_position", "_time", "fixed_at", "lead", "slack", "speed", "stood_since")

    def __init__(self, position: Metres) -> None:
        self._position = position
        self._time: Seconds = 0.0
        self.speed: MetresPerSecond = 0.0
        self.stood_since: Seconds = float("-inf")
        self.fixed_at = position
        self.slack: Metres = 0.0  # doubt from a time in which nobody watched; gone at the next sensor
        # A late edge means a slow train or a late sensor. Until a second edge tells which, the head may be
        # this much further on than reckoned.
        self.lead: Metres = 0.0

    def position(self, now: Seconds) -> Metres:
        return self._position + self.speed * (now - self._time)

    def time_at(self, position: Metres) -> Seconds:
        """When a moving train gets there."""
        return self._time + (position - self._position) / self.speed

    def set_speed(self, now: Seconds, speed: MetresPerSecond) -> None:
        if self.speed and not speed:
            self.stood_since = now
        self._position, self._time, self.speed = self.position(now), now, speed

    def move_to(self, now: Seconds, position: Metres) -> None:
        self._position, self._time = position, now

    def fix(self, now: Seconds, boundary: Metres, spread: Metres) -> Metres:
        """The head is at ``boundary``, or up to ``spread`` beyond it. Returns the correction."""
        reckoned = self.position(now)
        self.move_to(now, min(max(reckoned, boundary), boundary + spread))
        correction = self._position - reckoned
        self.lead = -correction if correction < -_JITTER else 0.0
        self.fixed_at, self.slack = boundary, 0.0
        return correction

    def confirm(self, now: Seconds, early_by: Metres) -> None:
        """The tail left a detector this much sooner than reckoned, which settles the ``lead``."""
        self.move_to(now, self.position(now) + min(max(early_by, 0.0), self.lead))
        self.lead = 0.0

    def turn(self) -> None:
        self.slack, self.lead = self.doubt, 0.0

    @property
    def doubt(self) -> Metres:
        return self.slack + self.lead

    def earliest(self, boundary: Metres) -> Metres:
        """The first reckoned position at which the head can really be at ``boundary``."""
        return boundary - _EARLY[0] * abs(boundary - self.fixed_at) - _EARLY[1] - self.doubt

    def latest(self, boundary: Metres) -> Metres:
        """The reckoned position by which the head must have reached ``boundary``."""
        return boundary + _LATE[0] * abs(boundary - self.fixed_at) + _LATE[1]
