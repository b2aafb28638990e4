"""The keys of a layout file, format 1."""

import re
from math import inf
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from stellwerk.files.entry import Rare
from stellwerk.files.physics_schema import TractionKeys, WagonsEntry
from stellwerk.files.schema import Entry
from stellwerk.files.text import fold
from stellwerk.files.values import (
    Count,
    Distance,
    Duration,
    EachKeyOnce,
    Flag,
    Gradient,
    Length,
    Name,
    Names,
    OneOrMany,
    Rate,
    Speed,
    SpeedOrZero,
    Whole,
    Word,
    adapter,
    number,
    shown,
    whole_between,
)
from stellwerk.files.wiring_schema import DriveEntry, HardwareEntry, InputEntry
from stellwerk.model.units import from_kmh
from stellwerk.model.wiring import Network, Station

SCALES = {"z": 220.0, "n": 160.0, "tt": 120.0, "h0": 87.0, "ho": 87.0, "0": 45.0, "o": 45.0, "1": 32.0}
_GERMAN_OVERLAPS = ((from_kmh(30), 0.0), (from_kmh(40), 50.0), (from_kmh(60), 100.0), (inf, 200.0))
_MAX_VEHICLES = 1000
_SHORTEST_TRAIN = 0.01  # m; well above the rounding of positions


def read_scale(value: Any) -> float:
    word = value.lower().replace(" ", "") if isinstance(value, str) else ""
    if word in SCALES:
        return SCALES[word]
    try:
        ratio = number(word.removeprefix("1:").removeprefix("1/"))[0]
    except ValueError:
        ratio = 0
    if ratio > 1 or word == "1:1":
        return ratio
    raise ValueError(f"must be Z, N, TT, H0, 0, 1 or a ratio such as 1:43.5, not {shown(value)}")


def _overlaps(value: Any, info: ValidationInfo) -> tuple[tuple[float, float], ...]:
    if isinstance(value, str) and fold(value) in ("german", "none"):
        return _GERMAN_OVERLAPS if fold(value) == "german" else ()
    try:
        table = adapter(dict[SpeedOrZero, Distance]).validate_python(value, context=info.context)
    except ValidationError:
        raise ValueError("must be german, none, or a table of speed to length such as {40: 50}") from None
    if len(table) < len(value):
        raise ValueError("has a speed that is given twice")
    return tuple(sorted(table.items()))


def _vehicles(value: Any, info: ValidationInfo) -> int | tuple[float, ...]:
    try:
        if isinstance(value, list) and 0 < len(value) <= _MAX_VEHICLES:
            return tuple(adapter(list[Length]).validate_python(value, context=info.context))
        if (count := number(value)[0]).is_integer() and 0 < count <= _MAX_VEHICLES:
            return int(count)
    except ValueError:
        pass
    raise ValueError(f"must be a count from 1 to {_MAX_VEHICLES}, or a list of lengths")


def _steps(value: Any) -> int:
    if (steps := number(value)[0]) not in (14, 28, 126, 128):
        raise ValueError(f"must be 14, 28 or 128, not {shown(value)}")
    return 128 if steps == 126 else int(steps)


def host_and_port(text: str) -> str:
    match = re.fullmatch(r"\S+:([0-9]{1,5})", text)
    if not match or not 0 < int(match[1]) < 65536:
        raise ValueError(f"must be HOST:PORT, not {shown(text)}")
    return text


def _function(value: Any) -> Any:
    return value.lower().removeprefix("f") if isinstance(value, str) else value


Address = Annotated[int, whole_between(1, 10239)]
Box = Annotated[int, whole_between(0, 30535)]
End = Annotated[Literal["a", "b"], Word]
Function = Annotated[int, whole_between(0, 31), BeforeValidator(_function)]


class SettingsEntry(Entry):
    speed: Speed = from_kmh(80)
    stop_margin: Distance = 10.0
    overlaps: Annotated[tuple[tuple[float, float], ...], PlainValidator(_overlaps)] = ()
    hold_time: Duration = 1.0
    signalling: Annotated[Literal["hv", "h/v", "ks"], Word] = "hv"
    min_hold: Duration = 0.0
    style: Annotated[Literal["fastest", "stepped", "economic"], Word] = "economic"
    learning: Flag = True
    moving_block: Flag = False
    dwell: Duration = 20.0
    reversal_dwell: Duration = 30.0
    reaction_time: Duration = 1.5


class BlockEntry(Entry):
    stand_ins: ClassVar = {"length": "1e9"}

    length: Length
    speed: Speed | None = None
    station: Name | None = None
    platform: tuple[Distance, Distance] | None = None
    gradient: Gradient = 0.0
    one_way: End | None = None
    stop: Flag = True
    reverse: Flag = True
    max_vehicles: Count | None = None
    neighbour: Annotated[Name, AfterValidator(host_and_port)] | None = None


class PointsEntry(Entry):
    length: Length = 25.0
    speed: Speed | None = None
    diverging_speed: Speed = from_kmh(40)
    throw_time: Duration = 0.5
    drive: DriveEntry | None = None


class CrossingEntry(PointsEntry):
    stand_ins: ClassVar = {"kind": "double_slip"}

    kind: Annotated[Literal["diamond", "single_slip", "double_slip"], Word]


class SignalEntry(Entry):
    stand_ins: ClassVar = {"at": "?"}

    at: Name
    drive: DriveEntry | None = None


class UncouplerEntry(Entry):
    at: Name
    inset: Distance = 5.0
    drive: DriveEntry | None = None


class AccessoryEntry(Entry):
    drive: DriveEntry


class SensorEntry(Entry):
    covers: Names = ()
    at: Name | None = None
    counts: Annotated[Literal["vehicles", "axles"], Word] | None = None
    input: InputEntry | None = None
    railcom_forward: End = "b"

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if bool(self.covers) == bool(self.at) or bool(self.at) != bool(self.counts):
            raise ValueError('needs either "covers", or "at" with "counts"')
        return self


class LocoEntry(TractionKeys):
    stand_ins: ClassVar = {"address": "1", "max_speed": "1000"}

    address: Address
    max_speed: Speed
    steps: Annotated[int, BeforeValidator(_steps)] = 128
    acceleration: Rate = 0.8
    deceleration: Rate = 0.8
    functions_on: Annotated[tuple[Function, ...], OneOrMany] = ()
    speed_table: Annotated[dict[Annotated[int, whole_between(0, 128)], SpeedOrZero], EachKeyOnce] = Field(
        default_factory=dict
    )
    max_step: Count | None = None
    station: Annotated[Station, Word] | None = None


class TrainEntry(Entry):
    stand_ins: ClassVar = {"length": "1", "at": "?", "facing": "b"}

    length: Annotated[Distance, Field(ge=_SHORTEST_TRAIN)]
    at: Name
    facing: End
    loco: Name | None = None
    kind: Annotated[Literal["goods", "passenger"], Word] = "goods"
    vehicles: Annotated[int | tuple[float, ...], PlainValidator(_vehicles)] = 1
    axles: Count | None = None
    priority: Whole = 0
    circuit: Names = ()
    dwell: Duration | None = None
    wagons: Annotated[WagonsEntry, Rare] | None = None


class NetworkEntry(Entry):
    listen: Name = "localhost"
    host: Name | None = None
    units: Names = ()

    @model_validator(mode="after")
    def _named(self) -> Self:
        if self.host is None and self.listen in ("0.0.0.0", "::"):
            raise ValueError('needs "host", the name by which the neighbours know this machine')
        if not re.fullmatch(r"[^\s;]+", self.host or self.listen):
            raise ValueError("has a host with a space or a semicolon in it")
        return self

    def network(self) -> Network:
        loopback = self.listen in ("127.0.0.1", "::1")
        return Network(self.listen, self.host or ("localhost" if loopback else self.listen), self.units)


class LayoutEntry(Entry):
    stand_ins: ClassVar = {"format": "1"}
    blank_items: ClassVar = {"links": ("?", "?")}

    format: str
    name: Name | None = None
    scale: Annotated[float, BeforeValidator(read_scale)] = 87.0
    settings: SettingsEntry | None = None
    blocks: Annotated[dict[Name, BlockEntry], Field(min_length=1)]
    points: dict[Name, PointsEntry] = Field(default_factory=dict)
    crossings: dict[Name, CrossingEntry] = Field(default_factory=dict)
    links: tuple[tuple[Name, Name], ...] = ()
    signals: dict[Name, SignalEntry] = Field(default_factory=dict)
    sensors: dict[Name, SensorEntry] = Field(default_factory=dict)
    locos: dict[Name, LocoEntry] = Field(default_factory=dict)
    trains: dict[Name, TrainEntry] = Field(default_factory=dict)
    hardware: Annotated[HardwareEntry, Rare] | None = None
    box: Box | None = None
    network: Annotated[NetworkEntry, Rare] | None = None
    accessories: dict[Name, Annotated[AccessoryEntry, Rare]] = Field(default_factory=dict)
    rules: Any = None  # read apart, because of its templates
    # Read apart, because the layout runs without them.
    uncouplers: Any = None
    panel: Any = None


class UncouplersPart(Entry):
    uncouplers: dict[Name, UncouplerEntry] = Field(default_factory=dict)
