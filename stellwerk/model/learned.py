"""What the box has learned about a loco, as it is stored."""

from stellwerk.model.units import Metres
from stellwerk.model.value import value


@value
class Learned:
    """``driving.calibration`` says what the numbers are."""

    loco: str
    declared: str  # a checksum of the declared speed table that they refer to
    trips: int
    agreement: float  # how strongly the sensors bear out the declared table; 0 once they have refuted it
    mean: tuple[float, ...]
    covariance: tuple[float, ...]  # the lower triangle, row by row
    stop_errors: tuple[Metres, ...] = ()  # the last few, oldest first
