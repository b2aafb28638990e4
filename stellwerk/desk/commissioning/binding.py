"""Binds a sensor to whichever input changes when it is triggered."""

import asyncio
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from stellwerk.desk.commissioning.names import sensor_place, wire_text
from stellwerk.desk.commissioning.readings import bound_to
from stellwerk.desk.link import Link
from stellwerk.desk.popups import Choice
from stellwerk.desk.widgets import button, column, label, row, set_role
from stellwerk.desk.words import listed
from stellwerk.files.binding import bind_input
from stellwerk.files.layout import load_layout
from stellwerk.language import later, sentence, tr, trn
from stellwerk.model.errors import UserError
from stellwerk.model.layout import Sensor
from stellwerk.model.wiring import Input
from stellwerk.runtime.commissioning import terminal

_HOW = {
    None: later("Trigger {sensor} now: put a loco on {place}."),
    "vehicles": later("Trigger {sensor} now: hold a finger in the beam at {place}."),
    "axles": later("Trigger {sensor} now: push a wagon over the counter at {place}."),
}
_ON_THE_TWIN = later("Trigger {sensor} now: choose its ghost in the Instructor menu.")


def _save(file: Path, sensor: str, wire: Input) -> dict[str, Input | None]:
    """Gives the new inputs: of this sensor, of one that shares its barrier, and of one that had the wire."""
    before = load_layout(file).sensors
    bind_input(file, sensor, wire, take_over=True)
    after = load_layout(file).sensors
    return {name: new.input for name, new in after.items() if name == sensor or new != before.get(name)}


class Binding(QWidget):
    saved = Signal(object)  # the new inputs, by sensor

    def __init__(self, link: Link) -> None:
        super().__init__()
        self._link = link
        self._chosen: Sensor | None = None
        self._saving = False
        self._picked = False  # by the operator, among the inputs that changed
        self.sensor: Sensor | None = None  # the one that is being bound
        self.prompt = label(wrap=True)
        self.begin = button(tr("Bind by triggering"), self._begin, role="primary")
        self.found = Choice(tr("The input that changed"))
        self.invert = QCheckBox(tr("Inverted"))
        self.invert.setToolTip(tr("For an input that is on while the sensor sees nothing"))
        self.save = button(tr("Save"), self._confirm, role="primary")
        self.cancel = button(tr("Cancel"), self.abandon)
        self._answer = QWidget()
        column(self._answer, row(self.found, self.invert, self.save, grow=self.found), margin=0)
        column(
            self, row(self.prompt, self.begin, self.cancel, grow=self.prompt), self._answer, margin=0
        ).setSpacing(4)
        self.found.activated.connect(self._pick)
        self.abandon()

    def choose(self, sensor: Sensor | None) -> None:
        self._chosen = sensor
        self.abandon()

    def abandon(self) -> None:
        self.sensor, self._picked = None, False
        self.found.clear()
        if self._chosen:
            self._show(
                tr("{sensor}, at {place}", sensor=self._chosen.name, place=sensor_place(self._chosen)) + "."
            )
        elif self._link.sensors:
            self._show(tr("Select a sensor to see where it is, or to bind it."), "muted")
        else:
            self._show(tr("The layout names no sensor. List them under sensors, with no input yet."), "muted")

    def heard(self, changed: list[Input]) -> None:
        """The loco is often lifted off the last sensor first, so an input that is no other's is preferred."""
        if self.sensor is None or self._saving:
            return
        offered = [self.found.itemData(n) for n in range(self.found.count())]
        for wire in changed:
            if wire not in offered:
                owners = bound_to(wire, self._link.sensors)
                now = tr(" (now {sensors})", sensors=listed(owners)) if owners else ""
                self.found.addItem(wire_text(wire) + now, wire)
                if not (self._picked or self._losers(wire)) and self._losers(self.found.currentData()):
                    self.found.setCurrentIndex(self.found.count() - 1)
                self._ask()

    def _losers(self, wire: Input) -> list[str]:
        return (
            []
            if not self.sensor or self.sensor.name in (names := bound_to(wire, self._link.sensors))
            else names
        )

    def _pick(self) -> None:
        self._picked = True
        self._ask()

    def _ask(self) -> None:
        assert self.sensor
        wire, count, now = self.found.currentData(), self.found.count(), self.sensor.input
        self.invert.setChecked(bool(now and now.invert and terminal(now) == wire))
        changed = (
            trn("This input has changed on the twin.", "{n} inputs have changed on the twin.", count)
            if self._link.railway.instructor
            else trn("This input has changed.", "{n} inputs have changed.", count)
        )
        losers, file = self._losers(wire), self._link.file.name
        taken = tr(" It belongs to {sensors} now.", sensors=listed(losers)) if losers else ""
        question = tr(
            "Bind {sensor} to {wire} in {file}?", sensor=self.sensor.name, wire=wire_text(wire), file=file
        )
        self._show(f"{changed} {question}{taken}", "waiting" if losers or count > 1 else "")

    def _begin(self) -> None:
        if sensor := self._chosen:
            self.sensor = sensor
            how = _ON_THE_TWIN if self._link.railway.instructor else _HOW[sensor.counts]
            alarm = "" if self._link.commissioning else tr(" That raises an alarm and stops all trains.")
            self._show(tr(how, sensor=sensor.name, place=sensor_place(sensor)) + alarm, "waiting")

    def _confirm(self) -> None:
        if self.sensor:
            self._saving = True
            self._show(tr("Saving…"))
            wire = replace(self.found.currentData(), invert=self.invert.isChecked())
            self._link.start(self._write(self.sensor.name, wire))

    async def _write(self, sensor: str, wire: Input) -> None:
        file = self._link.file
        try:
            wires = await asyncio.to_thread(_save, file, sensor, wire)
        except UserError as error:
            self._saving = False
            self._show(sentence(str(error)), "bad")
            return
        self._saving = False
        self.abandon()
        self.saved.emit(wires)
        effect = (
            tr("The panel follows it now; trains run on it once the desk is started without --commission.")
            if self._link.commissioning
            else tr("It takes effect when the desk is next started.")
        )
        lost = listed(name for name, new in wires.items() if new is None)
        text = (
            later("{file} now has {sensor} on {wire}, and {lost} on nothing.")
            if lost
            else later("{file} now has {sensor} on {wire}.")
        )
        saved = tr(text, file=file.name, sensor=sensor, wire=wire_text(wire), lost=lost)
        self._link.told.emit(f"{saved} {effect}", False)

    def _show(self, text: str, role: str = "") -> None:
        self.prompt.setText(text)
        set_role(self.prompt, role)
        self.begin.setVisible(self.sensor is None)
        self.begin.setEnabled(self._chosen is not None)
        self.cancel.setVisible(self.sensor is not None)
        self._answer.setVisible(self.found.count() > 0)
        self.setEnabled(not self._saving)
