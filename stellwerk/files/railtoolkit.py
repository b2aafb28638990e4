"""Reads a railtoolkit running path and rolling-stock file as a profile request, from stand to stand."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, TypeVar

from pydantic import BeforeValidator, ConfigDict, Field

from stellwerk.dynamics.limits import Performance, Section
from stellwerk.dynamics.plan import ProfileRequest
from stellwerk.files.document import Document, Where
from stellwerk.files.physics_schema import Coefficient, Load, Mass, RotatingMass
from stellwerk.files.problems import Gathered
from stellwerk.files.schema import Entry, salvage_keys, top_value
from stellwerk.files.text import fold, read_text
from stellwerk.files.values import Gradient, Length, Name, Names, Number, Speed, SpeedOrZero, Word
from stellwerk.model.errors import Speller
from stellwerk.model.traction import (
    LOCO_ROTATING_MASS,
    WAGON_ROTATING_MASS,
    Resistance,
    Traction,
    Wagons,
    mixed,
    train_physics,
)
from stellwerk.model.units import from_kmh

_PASSENGER_BRAKING = 0.375  # m/s²
_GOODS_BRAKING = 0.225
_UNCAPPED = 100.0  # m/s²; the tractive effort alone decides
_TOP_SPEED = from_kmh(1000)


class _Foreign(Entry):
    """The formats hold much that a running time does not need."""

    model_config = ConfigDict(extra="ignore")


def _row(*keys: str) -> BeforeValidator:
    """Schema 2022.05 writes as a row what 2024.07 writes with named keys."""

    def named(value: Any) -> Any:
        if not isinstance(value, list):
            return value
        if len(value) != len(keys):
            raise ValueError(f"must be [{', '.join(keys)}]")
        return dict(zip(keys, value, strict=True))

    return BeforeValidator(named)


class _Mark(_Foreign):
    """What is not given stays as it was."""

    position: Number
    speed: SpeedOrZero | None = None
    resistance: Gradient | None = None


class _Path(_Foreign):
    characteristic_sections: Annotated[
        list[Annotated[_Mark, _row("position", "speed", "resistance")]], Field(min_length=2)
    ]


class _Paths(_Foreign):
    blank_items: ClassVar = {"characteristic_sections": {"position": "0", "speed": "1"}}

    paths: Annotated[list[_Path], Field(min_length=1)]


class _Effort(_Foreign):
    speed: SpeedOrZero
    force: Annotated[Number, Field(ge=0)]


class _Vehicle(_Foreign):
    stand_ins: ClassVar = {"id": "?", "vehicle_type": "freight", "length": "1", "mass": "1e9"}

    id: Name
    vehicle_type: Annotated[Literal["freight", "passenger", "traction_unit", "multiple_unit"], Word]
    length: Length
    mass: Mass
    load_limit: Load = 0.0
    mass_traction: Load | None = None
    speed_limit: Speed = _TOP_SPEED
    a_braking: Number | None = None
    rotation_mass: RotatingMass | None = None
    base_resistance: Coefficient = 0.0
    rolling_resistance: Coefficient = 0.0
    air_resistance: Coefficient = 0.0
    tractive_effort: list[Annotated[_Effort, _row("speed", "force")]] = Field(default_factory=list)

    @property
    def pulls(self) -> bool:
        return self.vehicle_type.endswith("unit")

    @property
    def resistance(self) -> Resistance:
        return Resistance(self.base_resistance, self.rolling_resistance, self.air_resistance)


class _Train(_Foreign):
    formation: Annotated[Names, Field(min_length=1)]


class _Stock(_Foreign):
    blank_items: ClassVar = {"tractive_effort": {"speed": "0", "force": "0"}, "vehicles": {}}

    trains: list[_Train] = Field(default_factory=list)
    vehicles: Annotated[list[_Vehicle], Field(min_length=1)]


_Schema = TypeVar("_Schema", _Paths, _Stock)


def load_railtoolkit(path: Path, train: Path) -> ProfileRequest:
    """The first path and the first train of the files. Raises UserError with the file, line and cause."""
    files = Gathered()
    with files.apart():
        sections = _sections(*_read(path, _Paths, "paths", "running path"))
    with files.apart():
        performance = _performance(*_read(train, _Stock, "vehicles", "rolling stock"))
    files.raise_problems()
    return ProfileRequest(sections, performance, sections[0].start, 0.0, sections[-1].end)


def _read(path: Path, schema: type[_Schema], key: str, what: str) -> tuple[Document, _Schema]:
    document = Document(read_text(path), str(path), opening=f"{key}:")
    if top_value(document, key) is None:
        typed = Speller(document.root).nearest(key)
        hint = f' Is it "{typed}"? Then rename that.' if typed and fold(typed) != key else ""
        document.problem(
            [typed] if typed else [], f'this is not a railtoolkit file of a {what}: it has no "{key}".{hint}'
        )
        document.raise_problems()
    return document, salvage_keys(document, schema)


def _sections(document: Document, file: _Paths) -> tuple[Section, ...]:
    sections = []
    speed, gradient = 0.0, 0.0
    for index, (mark, after) in enumerate(pairwise(file.paths[0].characteristic_sections)):
        where = ("paths", 0, "characteristic_sections")
        speed = speed if mark.speed is None else mark.speed
        gradient = gradient if mark.resistance is None else mark.resistance
        if not speed:
            document.problem((*where, index), f"the section at {mark.position:.10g} m needs a speed above 0.")
        if after.position <= mark.position:
            cause = f"positions must rise, but {after.position:.10g} m follows {mark.position:.10g} m."
            document.problem((*where, index + 1), cause, [(*where, index)])
        sections.append(Section(mark.position, after.position, speed, gradient=gradient))
    document.raise_problems()
    return tuple(sections)


def _performance(document: Document, stock: _Stock) -> Performance:
    formation = _formation(document, stock)
    (unit,) = (vehicle for vehicle in formation if vehicle.pulls)
    wagons = [vehicle for vehicle in formation if not vehicle.pulls]
    passenger = any(vehicle.vehicle_type in ("passenger", "multiple_unit") for vehicle in formation)
    traction = _traction(unit)
    rake = (
        mixed([(_per_metre(each), each.length) for each in wagons], [1.0] * len(wagons))
        if wagons
        else Wagons()
    )
    hauled = sum(wagon.length for wagon in wagons)
    return Performance(
        length=unit.length + hauled,
        max_speed=min(_TOP_SPEED, *(vehicle.speed_limit for vehicle in formation)),
        acceleration=_UNCAPPED,
        deceleration=abs(unit.a_braking or (_PASSENGER_BRAKING if passenger else _GOODS_BRAKING)),
        physics=train_physics(traction, rake, hauled, passenger),
    )


def _formation(document: Document, stock: _Stock) -> list[_Vehicle]:
    """With exactly one vehicle that pulls. A file with no train and one vehicle means that vehicle."""
    known: dict[str, _Vehicle] = {}
    for index, vehicle in enumerate(stock.vehicles):
        if known.setdefault(vehicle.id, vehicle) is not vehicle:
            document.problem(("vehicles", index, "id"), f'two vehicles have the id "{vehicle.id}".')
    if not stock.trains and len(known) > 1:
        document.problem([], '"trains" is missing, so the order of the vehicles is not known.')
    where = ("trains", 0, "formation")
    names = stock.trains[0].formation if stock.trains else tuple(known)
    for index, name in enumerate(names):
        if name not in known:
            document.unknown((*where, index), name, known, f'there is no vehicle "{name}".')
    units = [known[name] for name in names if name in known and known[name].pulls]
    if len(units) == 1:
        _check_unit(document, ("vehicles", stock.vehicles.index(units[0])), units[0])
    elif known.keys() >= set(names):
        cause = f"the train needs exactly one traction unit or multiple unit, not {len(units)}."
        document.problem(where, cause, [["vehicles"]])
    document.raise_problems()
    return [known[name] for name in names]


def _check_unit(document: Document, where: Where, unit: _Vehicle) -> None:
    effort = (*where, "tractive_effort")
    if not unit.tractive_effort:
        document.problem(effort, f'"{unit.id}" pulls the train, so it needs a tractive_effort.')
    for index, (slower, faster) in enumerate(pairwise(unit.tractive_effort), 1):
        if faster.speed <= slower.speed:
            document.problem((*effort, index), "the speeds of tractive_effort must rise.")
    if (unit.mass_traction or 0) > unit.mass:
        document.problem((*where, "mass_traction"), f'the mass_traction of "{unit.id}" is above its mass.')
    if unit.a_braking == 0:
        document.problem((*where, "a_braking"), "a_braking must not be 0: the train could never stop.")


def _traction(unit: _Vehicle) -> Traction:
    effort = tuple((row.speed, row.force) for row in unit.tractive_effort)
    driven = unit.mass if unit.mass_traction is None else unit.mass_traction
    rotating = unit.rotation_mass or LOCO_ROTATING_MASS
    return Traction(unit.mass, effort, unit.load_limit, driven / unit.mass, rotating, unit.resistance)


def _per_metre(wagon: _Vehicle) -> Wagons:
    rotating = wagon.rotation_mass or WAGON_ROTATING_MASS
    return Wagons(wagon.mass / wagon.length, wagon.load_limit / wagon.length, rotating, wagon.resistance)
