"""What one loco really does, learned from the times at which its train passes sensors.

Its speed at a step is the declared one times a ratio, which is interpolated between a few knots. So the
distance that it has run is linear in those ratios, and each sensor edge is one linear measurement of them.
"""

from collections import deque
from functools import cache
from zlib import crc32

import numpy as np

from stellwerk.driving.estimate import Estimate, Vector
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
_SHORTEST_RUN: Metres = 60.0
_SURE = 3000.0  # odds for the declared table
_STOPS_KEPT = 10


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
        self.estimate = Estimate(
            np.array([1.0] * LAG + [_LAG[0]] + [0.0] * (UNKNOWNS - RELEASE)), _prior().copy()
        )
        self.speeds = loco.speeds  # the table in force; a new object whenever it changes
        self.lag: Seconds = 0.0
        self.roughness = 1.0  # how much noisier than expected the measurements are, as a variance
        self.trips = 0
        self.stop_errors: deque[Metres] = deque(maxlen=_STOPS_KEPT)
        self._agreement = 1.0
        self._was_late = False
        self._checksum = f"{crc32(np.round(loco.speeds, 6).astype('<f8').tobytes()):08x}"
        self.stored = learned if learned and self._restore(learned) else None

    @property
    def refuted(self) -> bool:
        return not self._agreement

    @property
    def as_declared(self) -> bool:
        """The sensors have borne the declared table out far better than chance could."""
        return self._agreement >= _SURE

    def measure(self, row: Vector, value: Metres, noise: float, run: Metres | None) -> bool:
        """False if it is impossible, and then the table stays as it is.

        ``run`` is the distance that a head's edge measures. One that surprises makes the table less sure by
        the share that it is off, as the loco may have changed, or an earlier edge have been false.
        """
        noise *= self.roughness
        miss = value - self.estimate.value(row)
        surprise = miss**2 / (self.estimate.variance(row) + noise)
        better = self.estimate.given(row, value, noise)
        if better.mean[LAG] < 0:
            better = better.given(np.eye(UNKNOWNS)[LAG], 0.0, -better.mean[LAG] * _LAG[1] / 20)
        ratios = better.mean[_USUAL_KNOTS]
        # A stall looks like a slow loco, and taking one for that would end in an overrun.
        stall_like = run is not None and miss < -_STALL
        possible = (
            surprise <= (_SURPRISING if stall_like else _GATE) ** 2
            and _RATIOS[0] < ratios.min()
            and ratios.max() < _RATIOS[1]
        )
        if run is not None:  # so a very late edge counts only if the last was late too
            possible &= not (stall_like and miss < -_VERY_LATE * run and not self._was_late)
            self._was_late = stall_like
        if possible:
            self.estimate = better
        if run is not None:
            self.roughness = min(max(self.roughness * (1 + 0.03 * (min(surprise, 9.0) - 1)), 0.5), 400.0)
            share = (miss / max(run, _SHORTEST_RUN) / _GAIN_SIGMA) ** 2
            share *= 1.0 if surprise > _SURPRISING**2 else _STALL_DOUBT * stall_like
            self.estimate.covariance[:RELEASE, :RELEASE] += min(share, 1.0) * _prior()[:RELEASE, :RELEASE]
        return possible

    def weigh(self, odds: float) -> None:
        """Evidence for the declared table; 0 refutes it."""
        self._agreement = min(self._agreement * odds, _SURE)

    def next_trip(self) -> None:
        self.estimate.forget(TRIP, _TRIP_SIGMA)
        self._drift(_DRIFT)

    def adopt(self) -> None:
        """Puts the estimate in force, unless the declared table still is."""
        if self.refuted:
            floor = _LEAST_RATIO * self.basis[:, TRIP]
            speeds = np.maximum.accumulate(np.maximum(self.basis @ self.estimate.mean, floor))
            self.speeds = tuple(speeds.round(5).tolist())
            self.lag = max(0.0, float(self.estimate.mean[LAG]))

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
