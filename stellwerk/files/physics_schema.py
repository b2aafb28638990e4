"""The keys that give a loco or wagons their physics, in a layout and in a profile request."""

from dataclasses import replace
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from stellwerk.files.entry import Rare
from stellwerk.files.schema import Entry
from stellwerk.files.values import EachKeyOnce, Number, SpeedOrZero, number
from stellwerk.model.traction import LOCO_ROTATING_MASS, WAGON_ROTATING_MASS, Resistance, Traction, Wagons
from stellwerk.model.units import Metres

_TONNES = BeforeValidator(lambda value: 1000 * number(value, "t")[0])
Mass = Annotated[float, Field(gt=0), _TONNES]
Load = Annotated[float, Field(ge=0), _TONNES]
Force = Annotated[float, Field(ge=0), BeforeValidator(lambda value: 1000 * number(value, "kn")[0])]
Coefficient = Annotated[float, Field(ge=0), BeforeValidator(lambda value: number(value, "‰")[0])]
RotatingMass = Annotated[Number, Field(ge=1)]


def _table(value: Any) -> Any:
    return {"0": value} if isinstance(value, str) else value


def _pulls(table: dict[float, float]) -> dict[float, float]:
    if not any(table.values()):
        raise ValueError("must be more than 0 at some speed")
    return table


class ResistanceEntry(Entry):
    base: Coefficient | None = None
    rolling: Coefficient | None = None
    air: Coefficient | None = None

    def over(self, usual: Resistance) -> Resistance:
        return replace(usual, **self.model_dump(exclude_none=True))


class WagonsEntry(Entry):
    mass: Mass
    load: Load = 0.0
    rotating_mass: RotatingMass = WAGON_ROTATING_MASS
    resistance: Annotated[ResistanceEntry, Rare] | None = None

    def along(self, length: Metres) -> Wagons:
        wagons = Wagons(self.mass / length, self.load / length, self.rotating_mass)
        return replace(wagons, resistance=(self.resistance or ResistanceEntry()).over(wagons.resistance))


class TractionKeys(Entry):
    """For entries that describe a loco."""

    mass: Mass | None = None
    tractive_effort: (
        Annotated[dict[SpeedOrZero, Force], EachKeyOnce, BeforeValidator(_table), AfterValidator(_pulls)]
        | None
    ) = None
    load: Load = 0.0
    driven_mass: Mass | None = None
    rotating_mass: RotatingMass = LOCO_ROTATING_MASS
    resistance: Annotated[ResistanceEntry, Rare] | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        given = [key for key in TractionKeys.model_fields if key in self.model_fields_set]
        if given and (missing := [key for key in ("mass", "tractive_effort") if key not in given]):
            raise ValueError(f"has {given[0]}, so it also needs {' and '.join(missing)}")
        if (self.driven_mass or 0) > (self.mass or 0):
            raise ValueError("has a driven_mass above its mass")
        return self

    def traction(self) -> Traction | None:
        if self.mass is None or self.tractive_effort is None:
            return None
        effort, driven = tuple(sorted(self.tractive_effort.items())), self.driven_mass or self.mass
        unit = Traction(self.mass, effort, self.load, driven / self.mass, self.rotating_mass)
        return replace(unit, resistance=(self.resistance or ResistanceEntry()).over(unit.resistance))
