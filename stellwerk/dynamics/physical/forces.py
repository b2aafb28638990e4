"""A train's forces as accelerations, and one step of its motion under them."""

from bisect import bisect_right
from collections.abc import Callable
from math import expm1, sqrt

from stellwerk.model.traction import GRAVITY, Physics

Rate = Callable[[float, float], float]  # m/s², at a speed and on a slope

STANDING = 1e-6  # m/s

_SPEED_STEP = 1.0  # m/s
_SLOWING = 0.7  # the least share of its speed that a train keeps in a step


class Forces:
    """Each is divided by the mass with its rotating parts. So is a slope: it is the gradient's pull."""

    def __init__(self, physics: Physics, acceleration: float, braking: float) -> None:
        inertia = physics.mass * physics.rotating_mass
        self.rotating_mass = physics.rotating_mass
        self.braking = braking
        self._cap = acceleration
        self._constant, self._linear, self._square = (term / inertia for term in physics.drag)
        self._speeds = [speed for speed, _ in physics.effort]
        efforts = [effort / inertia for _, effort in physics.effort]
        self._lines = [(efforts[0], 0.0)]
        for v0, v1, f0, f1 in zip(self._speeds, self._speeds[1:], efforts, efforts[1:], strict=False):
            rise = (f1 - f0) / (v1 - v0)
            self._lines.append((f0 - rise * v0, rise))
        self._lines.append((efforts[-1], 0.0))

    def slope(self, gradient: float) -> float:
        return GRAVITY * gradient / 1000 / self.rotating_mass

    def drag(self, speed: float) -> float:
        return self._constant + (self._linear + self._square * speed) * speed

    def drag_growth(self, speed: float) -> float:
        """The derivative of the drag by the speed."""
        return self._linear + 2 * self._square * speed

    def coasting(self, speed: float, slope: float) -> float:
        rate = -self._constant - (self._linear + self._square * speed) * speed - slope
        return rate if rate < self._cap else self._cap

    def powering(self, speed: float, slope: float) -> float:
        effort, rise = self._lines[bisect_right(self._speeds, speed)]
        rate = effort - self._constant + (rise - self._linear - self._square * speed) * speed - slope
        return rate if rate < self._cap else self._cap


def step(rate_at: Rate, speed: float, slope: float, room: float) -> tuple[float, float]:
    """A length of at most ``room`` in which the speed changes little, and the mean rate over it.

    The rate is taken to die away exponentially, so a train settles at its balancing speed and never swings
    about it, however steeply its effort falls.
    """
    rate = rate_at(speed, slope)
    if rate == 0:
        return room, 0.0
    reached = speed + _SPEED_STEP if rate > 0 else max(speed - _SPEED_STEP, speed * _SLOWING)
    length = (reached * reached - speed * speed) / (2 * rate)
    if length > room:
        length, reached = room, sqrt(speed * speed + 2 * rate * room)
    decay = 1 - rate_at(reached, slope) / rate
    return length, rate * (-expm1(-decay) / decay if decay > 1e-6 else 1 - max(decay, -1.0) / 2)
