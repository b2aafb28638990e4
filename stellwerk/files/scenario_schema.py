"""The keys of a scenario file."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator, Field

from stellwerk.files.schema import Entry
from stellwerk.files.times import read_time_of_day
from stellwerk.files.values import Count, Duration, Flag, Name, Names, Whole, Word, shown
from stellwerk.model.faults import FaultKind
from stellwerk.model.requests import Direction, Operation
from stellwerk.model.scenario import Disturbance
from stellwerk.model.track import Lie

# The key that says what a step does, the keys that it needs, and those that it may have.
STEP_KEYS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "move": (("to",), ("via", "avoid", "time", "style", "track")),
    "fault": ((), ("train", "element", "sensor", "for")),
    "repair": ((), ()),
    "cancel": ((), ()),
    "shunt": (("area",), ()),
    "couple": (("to",), ()),
    "uncouple": (("uncoupler", "behind"), ("leaving",)),
    "end_shunting": ((), ()),
    "throw": (("lie",), ()),
    "lock": ((), ()),
    "unlock": ((), ()),
    "close": ((), ()),
    "open": ((), ()),
    "place": (("in", "facing"), ()),
    "remove": ((), ()),
    "auxiliary": (("target", "reason"), ()),
    "switch": (("to",), ()),
    "do": ((), ()),
    "hold": ((), ("reason",)),
    "release": ((), ()),
    "automatic": ((), ()),
    "pass_through": ((), ()),
    "stop_direction": ((), ()),
    "release_direction": ((), ()),
    "route_by_hand": ((), ()),
    "route_automatically": ((), ()),
    "hold_signal": ((), ()),
    "release_signal": ((), ()),
}


Doing = Literal["emergency_stop", "resume", "end_alarms", "pause_clock", "continue_clock"]


def _time_of_day(value: Any) -> float:
    if not isinstance(value, str):
        raise ValueError(f"must be a time such as 9:05, not {shown(value)}")
    return read_time_of_day(value)


class StepEntry(Entry):
    at: Duration = 0.0

    move: Name | None = None
    fault: Annotated[FaultKind, Word] | None = None
    repair: Annotated[FaultKind, Word] | None = None
    cancel: Name | None = None
    shunt: Name | None = None
    couple: Name | None = None
    uncouple: Name | None = None
    end_shunting: Name | None = None
    throw: Name | None = None
    lock: Name | None = None
    unlock: Name | None = None
    close: Name | None = None
    open: Name | None = None
    place: Name | None = None
    remove: Name | None = None
    auxiliary: Annotated[Operation, Word] | None = None
    do: Annotated[Doing, Word] | None = None
    hold: Name | None = None
    release: Name | None = None
    automatic: Flag | None = None
    pass_through: Flag | None = None
    stop_direction: Annotated[Direction, Word] | None = None
    release_direction: Annotated[Direction, Word] | None = None
    route_by_hand: Name | None = None
    route_automatically: Name | None = None
    hold_signal: Name | None = None
    release_signal: Name | None = None
    switch: Name | None = None

    to: Name = ""
    track: Name = ""
    via: Names = ()
    avoid: Names = ()
    time: Annotated[Duration, Field(gt=0)] | None = None
    style: Annotated[Literal["fastest", "stepped", "economic"], Word] | None = None
    train: Name | None = None
    element: Name | None = None
    sensor: Name | None = None
    duration: Duration | None = Field(None, alias="for")
    area: Names = ()
    uncoupler: Name = ""
    behind: Count = 1
    leaving: Name = ""
    lie: Annotated[Lie, Word] = Lie.STRAIGHT
    block: Name = Field("", alias="in")
    facing: Annotated[Literal["a", "b"], Word] = "b"
    target: Name = ""
    reason: Name = ""

    @classmethod
    def needs(cls, key: str) -> bool:
        return key in STEP_KEYS or any(key in needed for needed, _ in STEP_KEYS.values())

    @property
    def keys(self) -> list[str]:
        """Those that were typed, other than ``at``."""
        fields, typed = type(self).model_fields, self.model_fields_set - {"at"}
        return [field.alias or name for name, field in fields.items() if name in typed]


class ScenarioEntry(Entry):
    stand_ins: ClassVar = {"format": "1"}
    blank_items: ClassVar = {"steps": {}}

    format: str
    layout: Name
    name: Name = ""
    seed: Whole = 0
    disturbance: Annotated[Disturbance, Word] = "none"
    until: Duration = 3600.0
    automatic: Flag = False
    guests: Names = ()
    compare: Annotated[Literal["moving_block"], Word] | None = None
    timetable: Name | None = None
    clock: Annotated[float, BeforeValidator(_time_of_day)] | None = None
    steps: list[StepEntry] = Field(default_factory=list)
