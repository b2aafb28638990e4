"""What one loco really does, learned from the times at which its train passes sensors.

Its speed at a step is the declared one times a ratio, which is interpolated between a few knots. So the
distance that it has run is linear in those ratios, and each sensor edge is one linear measurement of them.
"""

from collections import deque
from functools import cache
from math import hypot
from zlib import crc32

import numpy as np

from stellwerk.driving.estimate import Estimate, Vector
from stellwerk.driving.suspicion import SHORTEST_RUN, Suspicion
from stellwerk.model.learned import Learned
from stellwerk.model.stock import Loco
from stellwerk.model.units import Metres, MetresPerSecond, Seconds

_KNOTS = np.log([0.008, 0.03, 0.075, 0.14, 0.22, 0.32, 0.45, 0.6, 0.79, 1.0])  # shares of the top speed
# The unknowns: the ratio at each knot, and then these.
LAG = len(_KNOTS)  # s by which sensors show the loco behind its steps
RELEASE = LAG + 1  # s that a detector takes to let go
TAIL = LAG + 2  # m by which sensors find the train longer than it is said to be
TRIP = LAG + 3  # what this trip adds to every ratio
PLACE = LAG + 4  # m by which the train began this trip further on than reckoned
UNKNOWNS = LAG + 5

TAIL_SIGMA: Metres = 2.0
_TRIP_SIGMA = 0.005
_DRIFT = 0.003  # of all speeds from one trip to the next, as the motor warms up
_OVERNIGHT = 0.03  # and between two runs of the program
NEXT_TRIP_SIGMA = hypot(_TRIP_SIGMA, _DRIFT)
_GAIN_SIGMA = 0.12
_LAG = (0.15, 0.2)  # s, and its standard deviation
_USUAL_KNOTS = slice(4, LAG)
_RATIOS = (0.25, 3.0)  # any other is impossible there
_LEAST_RATIO = 0.05
_GATE = 4.0  # standard deviations
_SURPRISING = 2.3
_STALL: Metres = 5.0
_VERY_LATE = 0.2  # of the run
_STALL_DOUBT = 0.15  # leaves room enough for such an edge to have been wrong
_YOUNG = 3  # trips
_SURE = 1e7  # odds for the declared table; a wrong one that is right at one speed can reach 1e5 by luck
_PROVEN = 1e12  # more than one lucky edge can give
_STOPS_KEPT = 10
_PRIOR_MEAN = np.array([1.0] * LAG + [_LAG[0]] + [0.0] * (UNKNOWNS - RELEASE))


@cache
def _prior() -> Vector:
    """A loco may be faster overall, its curve may bend, and each part of it may differ a little more."""
    from_middle = _KNOTS - np.log(0.7)
    apart = _KNOTS[:, None] - _KNOTS[None, :]
    ratios = _GAIN_SIGMA**2 + 0.14**2 * np.outer(from_middle, from_middle)
    ratios += 0.012**2 * np.outer(from_middle**2, from_middle**2) + 0.015**2 * np.exp(
        -((apart / 0.8) ** 2) / 2
    )
    covariance = np.diag(np.square([*[0.001] * LAG, _LAG[1], 0.4, TAIL_SIGMA, _TRIP_SIGMA, 0.0]))
    covariance[:LAG, :LAG] += ratios
    return covariance


@cache
def _basis(speeds: tuple[MetresPerSecond, ...]) -> Vector:
    """For each step, the row that gives its speed."""
    declared = np.array(speeds)
    shares = np.log(np.maximum(declared / declared[-1], 1e-6))
    basis = np.zeros((len(speeds), UNKNOWNS))
    for knot, unit in enumerate(np.eye(LAG)):
        basis[:, knot] = declared * np.interp(shares, _KNOTS, unit)
    basis[:, TRIP] = declared
    return basis


class Calibration:
    """The declared table is used until a sensor refutes it, for someone may have measured it well."""

    def __init__(self, loco: Loco, learned: Learned | None = None) -> None:
        self.loco = loco
        self.basis = _basis(loco.speeds)
        self.estimate = Estimate(_PRIOR_MEAN.copy(), _prior().copy())
        self.suspicion = Suspicion()
        self.speeds = loco.speeds  # the table in force; a new object whenever it changes
        self.lag: Seconds = 0.0
        self.roughness = 1.0  # how much noisier than expected the measurements are, as a variance
        self.trips = 0
        self.stop_errors: deque[Metres] = deque(maxlen=_STOPS_KEPT)
        self._agreement = 1.0
        self._was_late = self._disagreed = False
        self._young_until = _YOUNG
        self._checksum = f"{crc32(np.round(loco.speeds, 6).astype('<f8').tobytes()):08x}"
        self.stored = learned if learned and self._restore(learned) else None
        self._remember()

    @property
    def refuted(self) -> bool:
        return not self._agreement

    @property
    def as_declared(self) -> bool:
        """The sensors have borne the declared table out far better than chance could."""
        return self._agreement >= _SURE

    def measure_head(self, row: Vector, value: Metres, noise: float, run: Metres) -> bool:
        """False if it is impossible, and then it teaches nothing. ``run`` is the distance from the last."""
        miss, surprise = self._miss(row, value, noise)
        # A stall looks like a slow loco, so a very late edge counts only if the last was late too.
        stall_like = miss < -_STALL
        very_late = stall_like and miss < -_VERY_LATE * run and not self._was_late
        taken, self._was_late = not very_late and self._take(row, value, noise), stall_like
        self.roughness = min(max(self.roughness * (1 + 0.03 * (min(surprise, 9.0) - 1)), 0.5), 400.0)
        if taken:
            self.suspicion.fits(run)
            if stall_like or surprise > _SURPRISING**2:
                share = min(_STALL_DOUBT * (miss / max(run, SHORTEST_RUN) / _GAIN_SIGMA) ** 2, 1.0)
                self.estimate.covariance[:RELEASE, :RELEASE] += share * _prior()[:RELEASE, :RELEASE]
        elif self.suspicion.misfits(miss, young=self.trips < self._young_until and not self.as_declared):
            self._start_afresh()
        elif miss > 0 or not self.as_declared:
            self.suspicion.beware(miss, run)
        return taken

    def measure_tail(self, row: Vector, value: Metres, noise: float, run: Metres) -> bool:
        """False if it says nothing of where the head is.

        The train may have lost a wagon. So after an impossible edge, the next measures only its length.
        """
        miss, _ = self._miss(row, value, noise)
        length_known = self.estimate.covariance[TAIL, TAIL] <= TAIL_SIGMA**2
        taken = self._take(row, value, noise)
        if not taken:
            self.estimate.forget(TAIL, max(abs(miss), abs(self.estimate.mean[TAIL])) + 2 * TAIL_SIGMA)
        if length_known and (miss < -_STALL if taken else miss > 0):
            self.suspicion.beware(miss, run)
        return taken and length_known

    def weigh(self, odds: float, *, head: bool) -> None:
        """Evidence for the declared table. 0 refutes it; once proven, only from two heads in a row."""
        if self._agreement < _PROVEN or (head and self._disagreed):
            self._agreement = min(self._agreement * odds, _PROVEN)
        if head:
            self._disagreed = not odds

    def next_trip(self) -> None:
        self.estimate.forget(TRIP, _TRIP_SIGMA)
        self._drift(_DRIFT)
        self._remember()

    def disown_trip(self) -> None:
        """Forgets what this trip has taught."""
        before, self._agreement = self._before_trip
        self.estimate.replace(TAIL, before)
        self.adopt()
        if self.stored:
            self.store()

    def adopt(self) -> None:
        """Puts the estimate in force, unless the declared table still is."""
        if self.refuted:
            floor = _LEAST_RATIO * self.basis[:, TRIP]
            speeds = np.maximum.accumulate(np.maximum(self.basis @ self.estimate.mean, floor))
            self.speeds = tuple(speeds.round(5).tolist())
            self.lag = max(0.0, float(self.estimate.mean[LAG]))
        else:
            self.speeds, self.lag = self.loco.speeds, 0.0

    def sigmas(self) -> tuple[MetresPerSecond, ...]:
        """Of the speed at each step."""
        variances = np.einsum("ij,jk,ik->i", self.basis, self.estimate.covariance, self.basis)
        return tuple(np.sqrt(np.maximum(variances, 0.0)).tolist())

    def store(self) -> None:
        """Only what outlasts a trip and a train."""
        mean, covariance = self.estimate.mean[:TAIL], self.estimate.covariance[np.tril_indices(TAIL)]
        self.stored = Learned(
            self.loco.name,
            self._checksum,
            self.trips,
            self._agreement,
            tuple(mean.tolist()),
            tuple(covariance.tolist()),
            tuple(self.stop_errors),
        )

    def _miss(self, row: Vector, value: Metres, noise: float) -> tuple[Metres, float]:
        """By how much an edge is early, and the square of that in standard deviations."""
        miss = value - self.estimate.value(row)
        return miss, miss**2 / (self.estimate.variance(row) + noise * self.roughness)

    def _take(self, row: Vector, value: Metres, noise: float) -> bool:
        """A late edge must fit better, since a loco that is wrongly taken for slow would overrun."""
        miss, surprise = self._miss(row, value, noise)
        better = self.estimate.given(row, value, noise * self.roughness)
        if better.mean[LAG] < 0:
            lagless = better.given(np.eye(UNKNOWNS)[LAG], 0.0, -better.mean[LAG] * _LAG[1] / 20)
            better = Estimate(lagless.mean, better.covariance)  # it is no surer of the lag for that
        ratios = better.mean[_USUAL_KNOTS]
        gate = _SURPRISING if miss < -_STALL else _GATE
        if surprise > gate**2 or ratios.min() <= _RATIOS[0] or ratios.max() >= _RATIOS[1]:
            return False
        self.estimate = better
        return True

    def _start_afresh(self) -> None:
        self.estimate.replace(TAIL, Estimate(_PRIOR_MEAN, _prior()))
        self.suspicion, self._agreement, self._young_until = Suspicion(), 0.0, self.trips + _YOUNG
        self._remember()

    def _remember(self) -> None:
        self._before_trip = (
            Estimate(self.estimate.mean.copy(), self.estimate.covariance.copy()),
            self._agreement,
        )

    def _restore(self, learned: Learned) -> bool:
        lower = np.tril_indices(TAIL)
        if (learned.declared, len(learned.mean), len(learned.covariance)) != (
            self._checksum,
            TAIL,
            len(lower[0]),
        ):
            return False
        self.estimate.mean[:TAIL] = learned.mean
        self.estimate.covariance[lower] = self.estimate.covariance[lower[::-1]] = learned.covariance
        self.trips, self._agreement = learned.trips, learned.agreement
        self.stop_errors.extend(learned.stop_errors)
        self._drift(_OVERNIGHT)
        self.adopt()
        return True

    def _drift(self, sigma: float) -> None:
        ratios = self.estimate.mean[:LAG]
        self.estimate.covariance[:LAG, :LAG] += sigma**2 * np.outer(ratios, ratios)
