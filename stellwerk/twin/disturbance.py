"""How far the twin's locos and links stray from what the layout declares."""

from random import Random

from stellwerk.model.scenario import Disturbance
from stellwerk.model.stock import Loco
from stellwerk.model.units import MetresPerSecond, Seconds
from stellwerk.model.value import value

_GAIN = (0.85, 1.15)
_CURVE = (0.85, 1.2)
_LAG = (0.05, 0.3)
_WARM_UP = 0.05
_WARM_AFTER = 20  # trips
_SCATTER = 0.005  # the standard deviation from trip to trip
_COMMANDS = (0.010, 0.040)
_REPORTS = (0.005, 0.030)


@value
class Conditions:
    wayward_locos: bool = False
    commands_late: tuple[Seconds, Seconds] | None = None
    reports_late: tuple[Seconds, Seconds] | None = None
    loss: float = 0.0  # the share of the z21's datagrams, each way
    dirty_track: bool = False

    @property
    def round_trip(self) -> Seconds:
        """The longest from a sensor to the box and on to a loco."""
        return sum(bounds[1] for bounds in (self.reports_late, self.commands_late) if bounds)


CONDITIONS: dict[Disturbance, Conditions] = {
    "none": Conditions(),
    "reference": Conditions(True, _COMMANDS, _REPORTS),
    "harsh": Conditions(True, _COMMANDS, _REPORTS, loss=0.05, dirty_track=True),
}


@value
class TrueLoco:
    """What a loco really does on its present trip, or else did on its last. Before the first it is cold."""

    speeds: tuple[MetresPerSecond, ...]  # at every step, with everything below in it
    lag: Seconds = 0.0
    gain: float = 1.0
    curve: float = 1.0  # the exponent
    form: float = 1.0  # warm-up times the trip's scatter
    trips: int = 0  # begun


class Temper:
    """One loco's own ways. They come from the seed and its address alone."""

    def __init__(self, loco: Loco, seed: int) -> None:
        self._loco = loco
        self._random = random = Random(f"loco {loco.address} of {seed}")
        self._gain, self._curve, self.lag = (random.uniform(*bounds) for bounds in (_GAIN, _CURVE, _LAG))
        self._form = 1.0
        self._trips = 0

    def begin_trip(self) -> None:
        warmth = 1 + _WARM_UP * min(self._trips, _WARM_AFTER) / _WARM_AFTER
        self._form = warmth * self._random.gauss(1.0, _SCATTER)
        self._trips += 1

    def speed(self, declared: MetresPerSecond) -> MetresPerSecond:
        """Keeps the sign."""
        if not declared:
            return 0.0
        top = self._loco.speeds[-1]
        speed: float = top * self._gain * self._form * (abs(declared) / top) ** self._curve
        return speed if declared > 0 else -speed

    def truth(self) -> TrueLoco:
        speeds = tuple(map(self.speed, self._loco.speeds))
        return TrueLoco(speeds, self.lag, self._gain, self._curve, self._form, self._trips)
