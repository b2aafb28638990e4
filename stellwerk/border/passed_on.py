"""Guests that have left for a neighbour. The box cannot see their units being told to stop."""

from functools import partial

from stellwerk.border.guests import Guest
from stellwerk.border.wire import Vigil, Wire, parts
from stellwerk.dispatch.plant import Plant
from stellwerk.model import border_notes
from stellwerk.model.border import DriveUnit
from stellwerk.model.units import Seconds

_LONGEST_RUN: Seconds = 120.0  # in an old box, which cannot be asked whether the train has arrived


class PassedOn:
    def __init__(self, plant: Plant, wire: Wire) -> None:
        self._plant = plant
        self._wire = wire
        self._vigils: dict[str, Vigil] = {}  # by unit

    def watch(self, guest: Guest, name: str, border: str, stellwerk: bool, before: Vigil) -> None:
        plant, unit = self._plant, guest.unit
        if not guest.step:
            return
        self.end(unit)
        fields = ("holds", unit) if stellwerk else ("list",)
        heard, silent = partial(self._heard, unit, stellwerk), partial(self._silent, guest, name, border)
        self._vigils[unit] = Vigil(plant, self._wire, self._wire.neighbour(border), fields, heard, silent)
        self._vigils[unit].relieve(before)
        if not stellwerk:
            plant.agenda.set(plant.now + _LONGEST_RUN, self.end, unit)

    def end(self, unit: str) -> None:
        for watched in [watched for watched in self._vigils if parts(watched) == parts(unit)]:
            self._vigils.pop(watched).keep(False)

    def _heard(self, unit: str, stellwerk: bool, reply: str) -> None:
        if stellwerk and reply != "1":
            self.end(unit)

    def _silent(self, guest: Guest, name: str, border: str, _: str) -> None:
        self.end(guest.unit)
        self._plant.send(DriveUnit(guest.unit, 0, 0, True, True))
        neighbour = self._wire.neighbour(border)
        self._plant.alarm(border_notes.SILENT(None, border, neighbour=neighbour, name=name))
