"""What a plot shows, apart from how it is drawn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from stellwerk.dynamics.curve import Curve
from stellwerk.dynamics.emergency import EMERGENCY_RATE
from stellwerk.model.units import Metres, MetresPerSecond, Seconds


class Series(StrEnum):
    """In the order in which they are drawn."""

    LIMIT = "limit"
    HELD = "limit + train"
    BRAKING = "service braking"
    EMERGENCY = "emergency braking"
    PLANNED = "as planned"
    FASTEST = "fastest"
    STEPPED = "stepped"
    ECONOMIC = "economic"
    ACCELERATE = "accelerate"
    HOLD = "hold"
    COAST = "coast"
    BRAKE = "brake"
    DRIVEN = "driven"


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


@dataclass(frozen=True, slots=True)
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
