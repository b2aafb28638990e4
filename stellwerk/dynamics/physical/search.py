"""Finds where a rising function is 0, in few tries, because each try drives a train."""

from collections.abc import Callable
from math import isfinite, ulp

Try = tuple[float, float]  # an argument and its value

_NARROW = 1e-10  # of the first interval


def crossing(
    function: Callable[[float], float], low: Try, high: Try, tolerance: float
) -> tuple[float, float]:
    """The root twice over, or the arguments on either side of a jump across 0. Values may be infinite.

    Chandrupatla's method: inverse quadratic interpolation where the last three tries allow, else bisection.
    """
    (a, fa), (b, fb) = low, high
    narrow = max(_NARROW * abs(b - a), 4 * ulp(max(abs(a), abs(b))))
    share = min(0.9, max(0.1, fa / (fa - fb))) if isfinite(fa - fb) else 0.5
    while abs(b - a) > narrow:
        x = a + share * (b - a)
        if abs(value := function(x)) <= tolerance:
            return x, x
        if (value > 0) == (fa > 0):
            c, fc = a, fa
        else:
            c, fc, b, fb = b, fb, a, fa
        a, fa = x, value
        along, up = (a - b) / (c - b), (fa - fb) / (fc - fb)
        share = 0.5
        if up * up < along and (1 - up) ** 2 < 1 - along:
            share = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
    return min(a, b), max(a, b)
