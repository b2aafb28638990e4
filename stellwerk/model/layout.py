"""Everything that a layout file says."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from stellwerk.model.panel import Panel
from stellwerk.model.stock import Loco, Placed
from stellwerk.model.track import Port, Track
from stellwerk.model.units import Metres, MetresPerSecond, Seconds
from stellwerk.model.wiring import Endpoint, Input, Output

Signalling = Literal["hv", "ks"]


@dataclass(frozen=True, slots=True)
class Settings:
    stop_margin: Metres = 10.0
    overlaps: tuple[tuple[MetresPerSecond, Metres], ...] = ()  # (up to this speed, this length), rising
    hold_time: Seconds = 1.0  # how long a detector must read free before that counts
    signalling: Signalling = "hv"
    min_hold: Seconds = 0.0
    style: str = "economic"
    moving_block: bool = False


@dataclass(frozen=True, slots=True)
class Signal:
    name: str
    at: Port  # governs trains that leave the block by this end
    drive: Output | None = None


@dataclass(frozen=True, slots=True)
class Sensor:
    """An occupancy detector ``covers`` elements; a counting sensor is ``at`` a port."""

    name: str
    covers: tuple[str, ...] = ()
    at: Port | None = None
    counts: Literal["vehicles", "axles"] | None = None
    input: Input | None = None


@dataclass(frozen=True, slots=True)
class Uncoupler:
    name: str
    at: Port  # a block end
    inset: Metres  # how far inside the block it lies
    drive: Output | None = None


@dataclass(frozen=True)
class Layout:
    name: str
    scale: float  # 87 for H0
    track: Track
    settings: Settings = field(default_factory=Settings)
    signals: Mapping[str, Signal] = field(default_factory=dict)
    sensors: Mapping[str, Sensor] = field(default_factory=dict)
    uncouplers: Mapping[str, Uncoupler] = field(default_factory=dict)
    locos: Mapping[str, Loco] = field(default_factory=dict)
    trains: Mapping[str, Placed] = field(default_factory=dict)
    z21: Endpoint | None = None
    panel: Panel | None = None
    warnings: tuple[str, ...] = ()
    source: str = ""  # the text of the file

    @cached_property
    def detector(self) -> Mapping[str, str]:
        """The occupancy sensor of each element that has one. No element has two."""
        return {element: sensor.name for sensor in self.sensors.values() for element in sensor.covers}
