"""A train's forces as accelerations, and one step of its motion under them."""

from bisect import bisect_right
from collections.abc import Callable
from math import expm1, sqrt

from stellwerk.dynamics.physical.search import crossing
from stellwerk.model.traction import GRAVITY, Physics

Rate = Callable[[float, float], float]  # m/s², at a speed and on a slope

STANDING = 1e-6  # m/s

_SPEED_STEP = 1.0  # m/s
_SLOW = 3.0  # m/s; below this, a train loses a fixed share of its speed in a step, and so never passes 0
_LEAST_GROWTH = 1e-4  # 1/s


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
        """The derivative of the drag by the speed. It is never 0, so that time always has a price."""
        growth = self._linear + 2 * self._square * speed
        return growth if growth > _LEAST_GROWTH else _LEAST_GROWTH

    def coasting(self, speed: float, slope: float) -> float:
        rate = -self._constant - (self._linear + self._square * speed) * speed - slope
        return rate if rate < self._cap else self._cap

    def powering(self, speed: float, slope: float) -> float:
        effort, rise = self._lines[bisect_right(self._speeds, speed)]
        rate = effort - self._constant + (rise - self._linear - self._square * speed) * speed - slope
        return rate if rate < self._cap else self._cap


def step(rate_at: Rate, speed: float, slope: float, room: float) -> tuple[float, float]:
    """A length of at most ``room`` in which the speed changes little, and the mean rate over it.

    The rate is taken to die away exponentially. The step never passes the balancing speed, so a train does
    not swing about that, however steeply its effort falls.
    """
    rate = rate_at(speed, slope)
    if rate == 0:
        return room, 0.0
    reached = speed + _SPEED_STEP * (1.0 if rate > 0 else -1.0 if speed > _SLOW else -speed / _SLOW)
    length = (reached * reached - speed * speed) / (2 * rate)
    if length > room:
        length, reached = room, sqrt(speed * speed + 2 * rate * room)
    decay = 1 - (last := rate_at(reached, slope)) / rate
    mean = rate * (-expm1(-decay) / decay if decay > 1e-6 else 1 - max(decay, -1.0) / 2)
    if decay > 1:
        low, high = sorted([(speed, -rate), (reached, -last)])
        balance = crossing(lambda v: -rate_at(v, slope), low, high, 1e-12)[0]
        mean = min(mean, (balance * balance - speed * speed) / (2 * length), key=abs)
    return length, mean
