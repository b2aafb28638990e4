"""Everything that a layout file says."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from stellwerk.model.panel import Panel
from stellwerk.model.rules import Rulebook
from stellwerk.model.stock import Loco, Placed
from stellwerk.model.track import Passage, Port, Track
from stellwerk.model.units import Metres, MetresPerSecond, Seconds
from stellwerk.model.value import value
from stellwerk.model.wiring import INPUT_DEVICE, Device, Hardware, Input, Network, Output

Signalling = Literal["hv", "ks"]


@value
class Settings:
    stop_margin: Metres = 10.0
    overlaps: tuple[tuple[MetresPerSecond, Metres], ...] = ()  # (up to this speed, this length), rising
    hold_time: Seconds = 1.0  # how long a detector must read free before that counts
    signalling: Signalling = "hv"
    min_hold: Seconds = 0.0
    style: Literal["fastest", "stepped", "economic"] = "economic"
    moving_block: bool = False
    learning: bool = True  # else every loco is taken to run as declared
    dwell: Seconds = 20.0  # the least at a timetabled call; also on a circuit, unless the train has its own
    reversal_dwell: Seconds = 30.0  # the least at a timetabled call where the train reverses
    reaction_time: Seconds = 1.5  # from a signal clearing to a train starting by itself


@value
class Signal:
    name: str
    at: Port  # governs trains that leave the block by this end
    drive: Output | None = None


@value
class Sensor:
    """An occupancy detector ``covers`` elements; a counting sensor is ``at`` a port."""

    name: str
    covers: tuple[str, ...] = ()
    at: Port | None = None
    counts: Literal["vehicles", "axles"] | None = None
    input: Input | None = None
    railcom_forward: str = "b"  # the block end that a loco faces when its detector calls it "placed forward"
    railcom: bool = True  # False for an input that the twin has made up

    @property
    def element(self) -> str:
        """Where the desk shows its alarms."""
        return self.at.element if self.at else self.covers[0]

    @property
    def totals(self) -> bool:
        """It reports one total after the train has passed, not two edges for each thing that it counts."""
        return self.counts is not None and self.input is not None and self.input.bus == "mqtt"


@value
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
    hardware: Hardware = field(default_factory=Hardware)
    panel: Panel | None = None
    accessories: Mapping[str, Output] = field(default_factory=dict)
    rules: Rulebook = field(default_factory=Rulebook)
    warnings: tuple[str, ...] = ()
    source: str = ""  # the text of the file
    box: int | None = None
    network: Network = field(default_factory=Network)

    @cached_property
    def borders(self) -> Mapping[str, Passage]:
        """The way out through each block that has a neighbour beyond its one unlinked end."""
        links = self.track.links
        ways = (way for block in self.track.blocks.values() if block.neighbour for way in block.passages())
        return {way.element: way for way in ways if way.entry in links and way.exit not in links}

    def open_to_guests(self) -> Layout:
        """A copy whose owner may add the locos of its neighbours' trains."""
        return replace(self, locos=dict(self.locos)) if self.borders else self

    @cached_property
    def detector(self) -> Mapping[str, str]:
        """The occupancy sensor of each element that has one. No element has two."""
        return {element: sensor.name for sensor in self.sensors.values() for element in sensor.covers}

    @cached_property
    def reporting(self) -> Mapping[str, Sensor]:
        """The sensors, without the second name of one that two adjoining blocks share."""
        first: dict[object, Sensor] = {}
        for sensor in self.sensors.values():
            first.setdefault(sensor.input or sensor.name, sensor)
        return {sensor.name: sensor for sensor in first.values()}

    @cached_property
    def counters(self) -> Mapping[Port, tuple[Sensor, ...]]:
        """The counting sensors at a joint, by either of its ports."""
        found: dict[Port, tuple[Sensor, ...]] = {}
        for sensor in self.reporting.values():
            if sensor.at:
                for port in {sensor.at, self.track.links.get(sensor.at, sensor.at)}:
                    found[port] = (*found.get(port, ()), sensor)
        return found

    @cached_property
    def partners(self) -> Mapping[str, str]:
        """Points that share a pulse relay with others, so that a pulse moves both."""
        drives = ((junction.name, junction.drive) for junction in self.track.junctions.values())
        on = {int(drive.address) - 1: name for name, drive in drives if drive and drive.bus == "relay"}
        return {name: on[relay ^ 1] for relay, name in on.items() if relay ^ 1 in on}

    @property
    def stations(self) -> tuple[Device, ...]:
        """The devices that power track or drive locos."""
        driving = {
            "z21",
            "dccex",
            *(loco.station for loco in self.locos.values()),
            self.hardware.default_station,
        }
        return tuple(name for name in self.hardware.names if name in driving)

    def drives(self, *, diamonds: bool) -> Iterator[tuple[Output, str]]:
        """Each with the words for its owner. A diamond may name one, which is never worked."""
        junctions = {name: j for name, j in self.track.junctions.items() if diamonds or j.movable}
        drives = (
            *((junction.drive, f'the points "{name}"') for name, junction in junctions.items()),
            *((signal.drive, f'the signal "{name}"') for name, signal in self.signals.items()),
            *((uncoupler.drive, f'the uncoupler "{name}"') for name, uncoupler in self.uncouplers.items()),
            *((drive, f'the accessory "{name}"') for name, drive in self.accessories.items()),
        )
        return ((drive, owner) for drive, owner in drives if drive)

    def sensors_on(self, device: Device) -> list[Sensor]:
        return [s for s in self.reporting.values() if s.input and INPUT_DEVICE[s.input.bus] == device]
