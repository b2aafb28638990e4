"""Lamps, barriers and the like. They report nothing, so the box remembers what it has asked of them."""

from stellwerk.dispatch.plant import Plant
from stellwerk.model import refusals
from stellwerk.model.commands import SetAccessory
from stellwerk.model.notes import Note


class Accessories:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self.states: dict[str, bool] = {}  # only those that have been switched

    def switch(self, name: str, on: bool) -> Note | None:
        if name not in self._plant.layout.accessories:
            return refusals.no_such("accessory", name, self._plant.layout.accessories)
        if self.states.get(name) != on:
            self.states[name] = on
            self._plant.send(SetAccessory(name, on))
        return None

    def repeat_all(self) -> None:
        """Commands are dropped while the link is down, and lost while the track has no power."""
        for name, on in self.states.items():
            self._plant.send(SetAccessory(name, on))
