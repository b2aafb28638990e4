"""Loads a profile request."""

from itertools import accumulate
from pathlib import Path
from typing import Annotated, ClassVar

from pydantic import Field

from stellwerk.dynamics.emergency import EMERGENCY_RATE
from stellwerk.dynamics.limits import Performance, Section
from stellwerk.dynamics.plan import ProfileRequest, Style
from stellwerk.files.document import Document
from stellwerk.files.physics_schema import TractionKeys, WagonsEntry
from stellwerk.files.schema import Entry, salvage
from stellwerk.files.values import Distance, Duration, Gradient, Length, Name, Rate, Speed, SpeedOrZero, Word
from stellwerk.model.stock import TrainKind
from stellwerk.model.traction import Physics, Wagons, train_physics
from stellwerk.model.units import to_kmh

_TOP_SPEED = 1000  # km/h
_ROUNDING = 1e-6  # m, in the sum of the sections' lengths


class SectionEntry(Entry):
    stand_ins: ClassVar = {"length": "1", "speed": "1"}

    length: Length
    speed: Speed
    name: Name = ""
    gradient: Gradient = 0.0


class TrainEntry(TractionKeys):
    stand_ins: ClassVar = {"length": "0", "max_speed": "1000", "acceleration": "1", "deceleration": "1"}

    length: Distance
    max_speed: Speed
    acceleration: Rate
    deceleration: Rate
    emergency_deceleration: Rate | None = None
    kind: Annotated[TrainKind, Word] = "goods"
    wagons: WagonsEntry | None = None

    def physics(self) -> Physics | None:
        """Only the wagons' total counts here, so any length serves to spread it over."""
        if (traction := self.traction()) is None:
            return None
        wagons, length = (self.wagons.along(1.0), 1.0) if self.wagons else (Wagons(), 0.0)
        return train_physics(traction, wagons, length, self.kind == "passenger")


class StartEntry(Entry):
    position: Distance = 0.0
    speed: SpeedOrZero = 0.0


class RequestEntry(Entry):
    stand_ins: ClassVar = {"format": "1", "stop": "0", "sections": [{}], "train": {}}
    blank_items: ClassVar = {"sections": {}}

    format: str
    sections: Annotated[list[SectionEntry], Field(min_length=1)]
    train: TrainEntry
    start: StartEntry | None = None
    stop: Distance
    time: Duration | None = None
    min_hold: Duration = 0.0
    style: Annotated[Style, Word] | None = None


def usual_style(time: float | None) -> Style:
    return "fastest" if time is None else "economic"


def load_profile_request(path: Path, time: float | None = None, style: Style | None = None) -> ProfileRequest:
    """``time`` and ``style`` replace the file's. Raises UserError with every problem's line and cause."""
    return read_profile_request(Document.read(path), time, style)


def read_profile_request(
    document: Document, time: float | None = None, style: Style | None = None
) -> ProfileRequest:
    entry = salvage(document, RequestEntry)
    time = entry.time if time is None else time
    train, start = entry.train, entry.start or StartEntry()
    ends = list(accumulate(section.length for section in entry.sections))
    _check_way(document, start.position, entry.stop, ends[-1])
    _check_train(document, train, start.speed)
    document.raise_problems()
    return ProfileRequest(
        sections=tuple(
            Section(begin, end, section.speed, section.name, section.gradient)
            for begin, end, section in zip([0.0, *ends], ends, entry.sections, strict=False)
        ),
        train=Performance(
            train.length, train.max_speed, train.acceleration, train.deceleration, train.physics()
        ),
        start=min(start.position, ends[-1]),
        speed=start.speed,
        stop=min(entry.stop, ends[-1]),
        style=style or entry.style or usual_style(time),
        time=time,
        min_hold=entry.min_hold,
        emergency_rate=train.emergency_deceleration or EMERGENCY_RATE,
    )


def _check_way(document: Document, start: float, stop: float, end: float) -> None:
    for where, position in (["start", "position"], start), (["stop"], stop):
        if position > end + _ROUNDING:
            document.problem(
                where,
                f"the {where[0]} at {position:.10g} m lies beyond the end of the track at {end:.10g} m.",
                [["sections"]],
            )
    if stop < start:
        document.problem(
            ["stop"], f"the stop at {stop:.10g} m lies behind the train, whose head is at {start:.10g} m."
        )


def _check_train(document: Document, train: TrainEntry, speed: float) -> None:
    if to_kmh(train.max_speed) > _TOP_SPEED:
        document.problem(["train", "max_speed"], f"train > max_speed must be at most {_TOP_SPEED} km/h.")
    if speed > train.max_speed:
        document.problem(
            ["start", "speed"],
            f"the train cannot do {to_kmh(speed):g} km/h: its max_speed is {to_kmh(train.max_speed):g}.",
        )
    if train.wagons and train.mass is None:
        document.problem(
            ["train", "wagons"],
            "train has wagons, so it also needs mass and tractive_effort.",
            [("train", "mass")],
        )
    if train.emergency_deceleration and train.emergency_deceleration < train.deceleration:
        document.problem(
            ["train", "emergency_deceleration"],
            "train > emergency_deceleration must not be less than its deceleration.",
            [("train", "deceleration")],
        )
