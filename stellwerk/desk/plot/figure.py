"""What a plot shows, apart from how it is drawn."""

from collections.abc import Mapping, Sequence
from dataclasses import field
from enum import StrEnum
from typing import NamedTuple

from stellwerk.dynamics.curve import Curve
from stellwerk.dynamics.emergency import EMERGENCY_RATE
from stellwerk.language import later
from stellwerk.model.units import Metres, MetresPerSecond, Seconds
from stellwerk.model.value import value


class Series(StrEnum):
    """In the order in which they are drawn. A CSV file has these names in every language."""

    LIMIT = later("limit")
    HELD = later("limit + train")
    BRAKING = later("service braking")
    EMERGENCY = later("emergency braking")
    PLANNED = later("as planned")
    FASTEST = later("fastest")
    STEPPED = later("stepped")
    ECONOMIC = later("economic")
    ACCELERATE = later("accelerate")
    HOLD = later("hold")
    COAST = later("coast")
    BRAKE = later("brake")
    DRIVEN = later("driven")


class Run(NamedTuple):
    """What a train has really done."""

    trace: Sequence[tuple[Metres, MetresPerSecond]]  # (distance run, speed from there on)
    times: Sequence[Seconds]  # of each of those, from the departure
    distance: Metres  # so far
    time: Seconds
    finished: bool


class Subject(NamedTuple):
    """A preview, or a present or past journey."""

    title: str
    curve: Curve
    run: Run | None = None


@value
class Figure:
    curve: Curve  # drawn phase by phase, under its limits
    others: Mapping[Series, Curve] = field(default_factory=dict)  # each as one thin line
    over_time: bool = False
    braking: bool = True  # whether the braking curves are drawn; they have no place on a time axis
    emergency_rate: float = EMERGENCY_RATE


class Sheet(NamedTuple):
    """A plot as it is exported."""

    figure: Figure
    run: Run | None = None
    title: str = ""
    span: tuple[float, float] | None = None  # of the axis, if not all of it
