"""The position of a train's head: the integral of the speed steps sent, corrected at each sensor.

A loco lags behind its steps, so a moving head is really ``trail`` short of that position.
"""

from math import ceil
from typing import NamedTuple

from stellwerk.driving.calibration import Calibration
from stellwerk.driving.trip import Moment, Trip
from stellwerk.dynamics.profile import Profile
from stellwerk.model.units import Metres, MetresPerSecond, Seconds

# A sensor may come this much before or after the reckoning says: a share of the distance since the last
# correction, and a fixed part for latency and for a train that was placed by eye.
_EARLY = (0.15, 3.0)
_EARLY_AS_DECLARED = (0.04, 2.0)
_EARLY_UNLEARNED = (0.25, 6.0)
_LATE = (0.45, 25.0)
_JITTER: Metres = 0.05
_LEAP: Metres = 3.0
_SIGMAS = 3.5
# An edge bears out the declared speeds if it is within this distance, time, and share of the run before it.
_AS_DECLARED = (0.05, 0.02, 0.002)
_ROUNDING: Metres = 1e-5  # an edge as exact as this is no luck
_EXACT: Metres = 1e-7


class Reading(NamedTuple):
    """The odometer when a sensor fell, kept until that is known to have been the tail."""

    position: Metres
    moment: Moment | None


class Odometer:
    """Counts up in whichever direction the train runs, so a journey with reversals has one axis.

    Without a ``calibration`` it learns nothing, and is sure of the ``declared`` speeds.
    """

    def __init__(self, declared: tuple[MetresPerSecond, ...], calibration: Calibration | None = None) -> None:
        self._declared = declared
        self._trip = Trip(calibration, 0.0) if calibration else None
        self._position: Metres = 0.0
        self._time: Seconds = 0.0
        self._step = 0
        self.speed: MetresPerSecond = 0.0
        self.stood_since: Seconds = float("-inf")
        self.fixed_at: Metres = 0.0
        self._leap: Metres = 0.0  # the last correction, if the loco's speeds cannot account for it
        self.revision = 0  # counts the corrections
        self.slack: Metres = 0.0  # doubt from a time in which nobody watched; gone at the next sensor
        # A late edge means a slow train or a late sensor. Until a second edge tells which, the head may be
        # this much further on than reckoned.
        self.lead: Metres = 0.0

    @property
    def speeds(self) -> tuple[MetresPerSecond, ...]:
        return self._trip.calibration.speeds if self._trip else self._declared

    @property
    def lag(self) -> Seconds:
        return self._trip.calibration.lag if self._trip else 0.0

    @property
    def trail(self) -> Metres:
        return self.lag * self.speed

    @property
    def roll_out(self) -> Seconds:
        """From step 0 until the train all but stands."""
        return 4 * self.lag

    @property
    def doubt(self) -> Metres:
        return self.slack + self.lead

    @property
    def sure_of_speeds(self) -> bool:
        return self._trip is None or (
            self._trip.calibration.as_declared and not self._trip.calibration.suspicion.wary
        )

    @property
    def learned(self) -> bool:
        """It reckons with learned speeds, not the declared ones."""
        return self._trip is not None and self._trip.calibration.refuted

    def position(self, now: Seconds) -> Metres:
        return self._position + self.speed * (now - self._time)

    def time_at(self, position: Metres) -> Seconds:
        """When a moving train gets there."""
        return self._time + (position - self._position) / self.speed

    def margin(self, now: Seconds, after: Profile | None = None) -> Metres:
        """How far unknown speeds can have put the position out, now or after this further run."""
        if self.sure_of_speeds or not (trip := self._trip):
            return 0.0
        wary = trip.calibration.suspicion.wary
        return _SIGMAS * trip.sigma(now, after) + (wary and wary * trip.unseen(now, after))

    def allowance(self, now: Seconds) -> Metres:
        """How much later than reckoned a sensor may see the train; in steps, so that deadlines hold."""
        return 5.0 * ceil((self.margin(now) + self.trail) / 5.0)

    def earliest(self, now: Seconds, boundary: Metres) -> Metres:
        """The first reckoned position at which the head can really be at ``boundary``."""
        share, fixed = (
            _EARLY_UNLEARNED if not self._trip else _EARLY_AS_DECLARED if self.sure_of_speeds else _EARLY
        )
        return boundary - max(share * abs(boundary - self.fixed_at) + fixed, self.margin(now)) - self.doubt

    def latest(self, now: Seconds, boundary: Metres) -> Metres:
        """The reckoned position by which the head must have reached ``boundary``."""
        return boundary + max(_LATE[0] * abs(boundary - self.fixed_at) + _LATE[1], self.allowance(now))

    def set_step(self, now: Seconds, step: int) -> None:
        if self._step and not step:
            self.stood_since = now
        if self._trip:
            self._trip.set_step(now, step)
            if not self._step:
                self._trip.calibration.adopt()
        self._step = step
        self._set(now, self.position(now))

    def jolt(self, now: Seconds) -> None:
        """Before an emergency stop, which may or may not be subject to the lag."""
        if self._trip and self.learned and self.speed:
            sigma = self._trip.sigma(now) + self.trail / 2 + 0.05 * self.speed
            self._set(now, self.position(now) - self.trail / 2)
            self._trip.restart(now, self._position, sigma)

    def disown_trip(self, now: Seconds) -> None:
        """The train is not where it was reckoned, so the edges of this trip may not have been its own."""
        if self._trip:
            self._trip.calibration.disown_trip()
            self._trip.restart(now, self.position(now), self._trip.sigma(now))

    def move_to(self, now: Seconds, position: Metres) -> None:
        if self._trip:
            self._trip.restart(
                now, position, self._trip.sigma(now) + self.slack + abs(position - self.position(now))
            )
        self._set(now, position)
        self.revision += 1

    def turn(self, now: Seconds) -> None:
        self.slack, self.lead = self.doubt, 0.0
        if self._trip:
            self._trip.turn(now, self.position(now))

    def stopped_for(self, place: Metres) -> None:
        if self._trip:
            self._trip.stopped_for(place)

    def fix(self, now: Seconds, boundary: Metres, spread: Metres) -> Metres:
        """The head is at ``boundary``, or up to ``spread`` beyond it. Returns the correction."""
        reckoned, trip, was_sure = self.position(now), self._trip, self.sure_of_speeds
        nearest = min(max(reckoned - self.trail, boundary), boundary + spread) + self.trail
        foreseen = trip.head_seen(now, boundary, spread) if trip and not self.slack else None
        if trip and foreseen is None:
            trip.calibration.adopt()
            trip.restart(now, nearest, 1.0 + spread + (0.0 if trip.calibration.refuted else 0.2 * self.speed))
        self._correct(now, nearest, foreseen, nearest - reckoned, spread, head=True)
        correction = self._position - reckoned
        self._leap = correction if trip and not self.slack and (foreseen is None or was_sure) else 0.0
        self.lead = -correction if correction < -_JITTER else 0.0
        self.fixed_at, self.slack = boundary, 0.0
        return correction

    def reading(self, now: Seconds, ago: Seconds) -> Reading:
        return Reading(
            self.position(now - ago) - self.trail, self._trip.moment(now, ago) if self._trip else None
        )

    def belies_last_edge(self, reading: Reading, clear: Metres) -> bool:
        """That edge came too early, and the tail has now left the same joint as if it had never come."""
        late = reading.position - clear - (self._trip.tail_delay(reading.moment) if self._trip else 0.0)
        return self._leap > _LEAP and self._leap / 2 < late < 1.5 * self._leap

    def confirm(self, now: Seconds, reading: Reading, clear: Metres, *, by_detector: bool) -> None:
        """The tail left a sensor then, as it does with the head at ``clear``. That settles the ``lead``."""
        trip, early_by, foreseen = self._trip, clear - reading.position, None
        if trip and reading.moment and not self.slack:
            foreseen = trip.tail_seen(reading.moment, clear, by_detector=by_detector)
        if foreseen is not None:
            self._correct(now, self.position(now), foreseen, early_by, 0.0, head=False)
        elif (gain := min(early_by, self.lead)) > _JITTER:
            self.move_to(now, self.position(now) + gain)
        self.lead = 0.0

    def _correct(
        self,
        now: Seconds,
        plain: Metres,
        foreseen: Metres | None,
        miss: Metres,
        spread: Metres,
        *,
        head: bool,
    ) -> None:
        """To the estimate if that is in force and has taken the measurement, else to ``plain``."""
        if (trip := self._trip) and foreseen is not None:
            fixed, timing, share = _AS_DECLARED
            agrees = abs(miss) <= fixed + timing * self.speed + share * abs(plain - self.fixed_at)
            odds = max(1.0, foreseen / max(abs(miss) - _ROUNDING, spread / 2, _EXACT)) if agrees else 0.0
            trip.calibration.weigh(odds, head=head)
            trip.calibration.adopt()
            plain = trip.position(now) if trip.calibration.refuted else plain
        self._set(now, plain)
        self.revision += 1

    def _set(self, now: Seconds, position: Metres) -> None:
        self._position, self._time, self.speed = position, now, self.speeds[self._step]
