"""A stored train's wagons: kilograms for each metre, as the model has them."""

from typing import Annotated

from pydantic import Field

from stellwerk.files.schema import Entry
from stellwerk.model.traction import Resistance, Wagons

_Amount = Annotated[float, Field(ge=0, allow_inf_nan=False)]


class _StoredResistance(Entry):
    base: _Amount
    rolling: _Amount
    air: _Amount


class StoredWagons(Entry):
    mass: Annotated[_Amount, Field(gt=0)]
    load: _Amount
    rotating_mass: Annotated[_Amount, Field(gt=0)]
    resistance: _StoredResistance

    def wagons(self) -> Wagons:
        return Wagons(self.mass, self.load, self.rotating_mass, Resistance(**self.resistance.model_dump()))
