"""The box's own locos beyond its borders. The neighbour drives them through the units that it offers."""

from dataclasses import replace
from functools import partial
from math import inf

from stellwerk.border.particulars import Particulars, step_for
from stellwerk.border.wire import Vigil, Wire, parts
from stellwerk.dispatch.plant import Plant
from stellwerk.model import border_notes
from stellwerk.model.border import CloseUnit, UnitTold
from stellwerk.model.commands import Drive
from stellwerk.model.notes import Note
from stellwerk.model.stock import Loco, Train
from stellwerk.model.value import mutable


@mutable
class Away:
    train: Train
    loco: Loco
    learned: Loco  # the same, with the speeds that it is believed to run at
    unit: str
    border: str
    vigil: Vigil
    step: int
    forward: bool  # as it last ran
    most: int  # the highest step that its unit gives
    home: bool = False  # it is back on this box's track, where it is driven as a guest until it stands

    def drive(self, step: int, forward: bool, emergency: bool = False) -> Drive:
        return Drive(self.loco.address, self.loco.steps, step, forward, emergency=emergency)


class Abroad:
    def __init__(self, plant: Plant, wire: Wire) -> None:
        self.locos: dict[str, Away] = {}
        self._plant = plant
        self._wire = wire

    def send_off(
        self, loco: Loco, particulars: Particulars, unit: str, border: str, step: int, before: Vigil
    ) -> None:
        silent = partial(self._silent, loco.name)
        vigil = Vigil(
            self._plant, self._wire, self._wire.neighbour(border), ("list",), lambda _: None, silent
        )
        learned = particulars.loco
        most = step_for(learned, inf)
        away = Away(particulars.train, loco, learned, unit, border, vigil, step, particulars.forward, most)
        self.locos[loco.name] = away
        self._plant.send(away.drive(step, away.forward))
        if step:
            vigil.relieve(before)

    def at(self, unit: str) -> Away | None:
        return next((away for away in self.locos.values() if parts(away.unit) == parts(unit)), None)

    def particulars(self, away: Away) -> Particulars:
        """Which way round it will come does not matter, since its loco keeps its direction."""
        return Particulars(
            away.train, replace(away.learned, guest=True, stepless=away.loco.start_stop), True, 0
        )

    def limit(self, away: Away, step: int | None) -> None:
        away.most = step or step_for(away.learned, inf)
        if away.step > away.most:
            self._plant.send(away.drive(away.most, away.forward))

    def told(self, away: Away, order: UnitTold) -> Note | None:
        """Gives the refusal, if there is one."""
        refuses = partial(border_notes.UNIT_REFUSES, None, away.border, loco=away.loco.name)
        if order.step == 0:
            self._plant.send(away.drive(0, away.forward))
        elif not self._plant.running:
            return refuses(cause="the railway is stopped")
        elif away.loco.forward_only and not order.forward:
            return refuses(cause="it cannot run backwards")
        else:
            self._plant.send(away.drive(min(order.step or away.most, away.most), order.forward))
        return None

    def review(self) -> None:
        plant = self._plant
        for away in list(self.locos.values()):
            if any(train.loco is away.loco for train in plant.trains.values()):
                self._forget(away)
                continue
            if away.step and not plant.running:
                plant.send(away.drive(0, away.forward, emergency=True))
            away.vigil.keep(bool(away.step) and not away.home)

    def sent(self, drive: Drive) -> None:
        for away in self.locos.values():
            if away.loco.address == drive.address:
                away.step, away.forward = drive.step, drive.forward if drive.step else away.forward
                away.vigil.keep(bool(away.step) and not away.home)

    def _forget(self, away: Away) -> None:
        """It is on this box's track again."""
        del self.locos[away.loco.name]
        away.vigil.keep(False)
        self._plant.send(CloseUnit(away.loco.name))
        if away.step:
            self._plant.send(away.drive(0, away.forward))

    def _silent(self, loco: str, _: str) -> None:
        away = self.locos[loco]
        self._plant.send(away.drive(0, away.forward, emergency=True))
        neighbour = self._wire.neighbour(away.border)
        self._plant.alarm(border_notes.SILENT(None, away.border, neighbour=neighbour, name=away.train.name))
