"""A first-order lag, as a few pieces of constant speed."""

from math import copysign, exp, inf, log, sqrt

from stellwerk.model.units import Metres, MetresPerSecond, Seconds

_PLAY: Metres = 0.017  # the length of a chord is an estimate, and this keeps its error under 2 cm
_STILL: MetresPerSecond = 1e-9  # less is rounding, and must not turn a train round


class Lag:
    """Speeds have a sign. ``speed`` holds until ``until``, when ``aim`` must be called again.

    The pieces stay within 2 cm of the exact curve, and the last one makes the distance exact.
    """

    def __init__(self, time_constant: Seconds) -> None:
        self._constant = time_constant
        self._since: Seconds = 0.0
        self.halt()

    def halt(self) -> None:
        self.target: MetresPerSecond = 0.0
        self.speed: MetresPerSecond = 0.0
        self.until: Seconds = inf
        self._exact: MetresPerSecond = 0.0
        self._behind: Metres = 0.0
        self._last_piece = True

    @property
    def at_rest(self) -> bool:
        return not self.target and self.until == inf

    def behind(self, now: Seconds) -> Metres:
        """How far it trails a loco without lag, which is how far it would roll out."""
        return self._behind + (self.target - self.speed) * (now - self._since)

    def aim(self, now: Seconds, target: MetresPerSecond) -> None:
        if target == self.target and now < self.until:
            return
        settled = target == self.target and self._last_piece
        self._exact = self.target + (self._exact - self.target) * exp((self._since - now) / self._constant)
        self._behind, self._since, self.target = self.behind(now), now, target
        if settled:
            self.speed, self.until, self._behind = target, inf, target * self._constant
        else:
            self._next_piece(now)

    def _next_piece(self, now: Seconds) -> None:
        """The longest chord that uses up the play on one side of the curve and then on the other.

        The curve has ``excess`` still to gain on a loco at the target speed. That decays, and so does its
        curvature, in such a way that each chord takes an equal bite from its square root.
        """
        excess = (self._exact - self.target) * self._constant
        owed = self._behind - self.target * self._constant
        astray = (owed - excess) * copysign(1.0, excess)
        root = sqrt(abs(excess)) - sqrt(max(0.0, _PLAY - astray) / 2) - sqrt(_PLAY)
        self._last_piece = root <= sqrt(_PLAY)
        if self._last_piece:
            duration = self._constant * max(1.0, log(max(1.0, abs(excess) / _PLAY)))
        else:
            duration = self._constant * log(abs(excess) / root**2)
            owed -= copysign(root**2 - _PLAY, excess)
        speed = self.target + owed / duration
        self.speed, self.until = speed if abs(speed) > _STILL else 0.0, now + duration
