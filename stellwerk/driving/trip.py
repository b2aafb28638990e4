"""One train's run since it last stood, in the terms of its loco's calibration."""

from collections.abc import Callable
from math import exp, sqrt
from typing import NamedTuple

import numpy as np

from stellwerk.driving.calibration import (
    LAG,
    NEXT_TRIP_SIGMA,
    PLACE,
    RELEASE,
    TAIL,
    TAIL_SIGMA,
    TRIP,
    Calibration,
)
from stellwerk.driving.estimate import Vector
from stellwerk.dynamics.profile import Profile
from stellwerk.model.units import Metres, MetresPerSecond, Seconds

_BY_EYE: Metres = 1.2  # these are standard deviations
_JOINT: Metres = 0.06
_TIMING: Seconds = 0.008
_WANDER = 0.0003  # of the distance between two sensors
_WAGON: Metres = 3 * TAIL_SIGMA  # the shortest
_SAMPLES = np.array([1, 3, 5, 7, 9, 11]) / 12  # of a phase's time


class Moment(NamedTuple):
    """When a sensor saw something."""

    epoch: int
    row: Vector  # gives where the head then really was, from the anchor
    speed: MetresPerSecond


class Trip:
    def __init__(self, calibration: Calibration, position: Metres) -> None:
        self.calibration = calibration
        self._step = 0
        self._since: Seconds = 0.0
        self._rolling: MetresPerSecond = 0.0  # the speed as it lags behind the steps, at that time
        self._epoch = 0
        self._anchor = self._seen = position  # the latter: the last sensor
        self._counted = False
        self._aimed_at: tuple[Metres, int] | None = None  # the last stop place, and which way is beyond it
        self._stop_pending = False
        calibration.estimate.forget(TAIL, TAIL_SIGMA)
        self.restart(0.0, position, _BY_EYE)

    def restart(self, now: Seconds, position: Metres, sigma: Metres) -> None:
        """The steps so far no longer say where the train is."""
        self._anchor_at(now, position)
        self.calibration.estimate.forget(PLACE, sigma)
        self._aimed_at = None

    def set_step(self, now: Seconds, step: int) -> None:
        if not self._step:
            self._set_off(now)
        self._dwell[self._step] += now - self._since
        self._rolling, self._since, self._step = self._speed(now), now, step
        if not step and self._counted:
            self.calibration.store()

    def turn(self, now: Seconds, about: Metres) -> None:
        """What was further on is now further back. A train that has lost a wagon has lost its new head."""
        estimate = self.calibration.estimate
        lost = -float(estimate.mean[TAIL]) if estimate.mean[TAIL] < -_WAGON else 0.0
        self._fold(now, -1.0, 2 * about - self.position(now) - lost)
        if self._aimed_at:
            self._aimed_at = 2 * about - self._aimed_at[0], -self._aimed_at[1]

    def stopped_for(self, place: Metres) -> None:
        """The next trip's first sensor will tell how well."""
        self._aimed_at, self._stop_pending = (place, 1), True

    def position(self, now: Seconds) -> Metres:
        """Where the steps so far take the head once the lag has caught up."""
        return self._anchor + self.calibration.estimate.value(self._row(now))

    def sigma(self, now: Seconds, after: Profile | None = None) -> Metres:
        """Of that position, or of the one after this further run."""
        calibration, row, afresh = self.calibration, self._row(now), 0.0
        if after and after.phases:
            _, _, v0, v1, t0, t1 = np.array([phase[1:] for phase in after.phases]).T
            speeds = (v0[:, None] + (v1 - v0)[:, None] * _SAMPLES).ravel()
            steps = np.searchsorted(calibration.speeds, speeds).clip(1, len(calibration.speeds) - 1)
            times = np.repeat((t1 - t0) / len(_SAMPLES), len(_SAMPLES)) * speeds
            dwell = times / np.maximum(np.take(calibration.speeds, steps), 1e-6)
            further = dwell @ calibration.basis[steps]
            if not self._step:  # that will be another trip, of whose form this one says nothing
                afresh, further[TRIP] = NEXT_TRIP_SIGMA * times.sum(), 0.0
            row += further
        return sqrt(calibration.estimate.variance(row) + afresh**2)

    def unseen(self, now: Seconds, after: Profile | None = None) -> Metres:
        """The run since the last sensor, with this further one."""
        further = after.phases[-1].s1 - after.phases[0].s0 if after and after.phases else 0.0
        return max(0.0, self.position(now) - self._seen) + further

    def moment(self, now: Seconds, ago: Seconds = 0.0) -> Moment:
        row, speed = self._row(now - ago), self._speed(now)
        row[LAG] = -speed
        return Moment(self._epoch, row, speed)

    def head_seen(self, now: Seconds, at: Metres, spread: Metres) -> Metres | None:
        """The head is up to ``spread`` beyond ``at``. Gives how closely that was foreseen, if possible."""
        calibration, moment = self.calibration, self.moment(now)
        run, self._seen = at - self._seen, at
        calibration.estimate.covariance[PLACE, PLACE] += calibration.roughness * (_WANDER * run) ** 2
        foreseen = self._measure(calibration.measure_head, moment, at + spread / 2, spread, run)
        if foreseen is not None and self._aimed_at:
            place, beyond = self._aimed_at
            error = self._anchor + float(calibration.estimate.mean[PLACE]) - place
            calibration.stop_errors.append(round(beyond * error, 3))
        self._aimed_at = None
        calibration.trips += not self._counted
        self._counted = True
        return foreseen

    def tail_seen(self, moment: Moment, clear: Metres, *, by_detector: bool) -> Metres | None:
        """The same for the tail, which left a sensor when the head would be at ``clear``."""
        if moment.epoch != self._epoch:
            return None
        row = moment.row.copy()
        row[TAIL], row[RELEASE] = -1.0, -moment.speed * by_detector
        return self._measure(
            self.calibration.measure_tail, moment._replace(row=row), clear, 0.0, clear - self._seen
        )

    def tail_delay(self, moment: Moment | None) -> Metres:
        """How far beyond its joint the tail usually is when a detector lets go."""
        mean = self.calibration.estimate.mean
        return float(mean[TAIL] + mean[RELEASE] * moment.speed) if moment else 0.0

    def _measure(
        self,
        measure: Callable[[Vector, Metres, float, Metres], bool],
        moment: Moment,
        at: Metres,
        spread: Metres,
        run: Metres,
    ) -> Metres | None:
        noise = _JOINT**2 + (_TIMING * moment.speed) ** 2 + spread**2 / 12
        foreseen = sqrt(self.calibration.estimate.variance(moment.row) + noise)
        possible = measure(moment.row, at - self._anchor, noise, run)
        return foreseen if possible else None

    def _set_off(self, now: Seconds) -> None:
        self._fold(now, 1.0, self.position(now))
        self.calibration.next_trip()
        self._aimed_at = self._aimed_at if self._stop_pending else None
        self._counted = self._stop_pending = False

    def _fold(self, now: Seconds, sign: float, position: Metres) -> None:
        """Makes the run so far part of the place where the next begins, with all that it depends on."""
        estimate = self.calibration.estimate
        estimate.redefine(PLACE, sign * self._row(now))
        estimate.mean[PLACE] = 0.0
        self._anchor_at(now, position)

    def _anchor_at(self, now: Seconds, position: Metres) -> None:
        self._anchor = self._seen = position
        self._rolling, self._since = self._speed(now), now
        self._dwell = [0.0] * len(self.calibration.speeds)  # the time at each step
        self._epoch += 1

    def _row(self, now: Seconds) -> Vector:
        basis = self.calibration.basis
        row: Vector = np.array(self._dwell) @ basis + (now - self._since) * basis[self._step]
        row[PLACE] = 1.0
        return row

    def _speed(self, now: Seconds) -> MetresPerSecond:
        steady, lag = self.calibration.speeds[self._step], self.calibration.lag
        return steady + (self._rolling - steady) * exp(min(0.0, self._since - now) / lag) if lag else steady
