"""The part of the train form that says how a train runs in automatic operation."""

import csv
from dataclasses import replace

from PySide6.QtWidgets import QDoubleSpinBox, QFormLayout, QLineEdit, QSpinBox

from stellwerk.desk.popups import Choice
from stellwerk.desk.widgets import row, tooltip
from stellwerk.language import tr
from stellwerk.model.errors import UserError
from stellwerk.model.layout import Layout
from stellwerk.model.refusals import no_such
from stellwerk.model.stock import Train

_USUAL = -1.0  # the dwell field's lowest value stands for the layout's dwell


def _written(place: str) -> str:
    return '"' + place.replace('"', '""') + '"' if "," in place or '"' in place else place


class CircuitFields:
    def __init__(self, layout: Layout, train: Train) -> None:
        self._places = list(dict.fromkeys((*layout.track.stations, *layout.track.blocks)))
        self.circuit = QLineEdit(", ".join(map(_written, train.circuit)), placeholderText=tr("None"))
        self.circuit.setToolTip(tooltip(tr("The places that it calls at in turn, with commas between them")))
        self.circuit.setCursorPosition(0)
        self.add = Choice(tr("Add a place"))
        self.add.addItems([tr("Add…"), *self._places])
        self.add.view().setMinimumWidth(180)
        self.add.activated.connect(self._add)
        self._dwell = train.dwell
        self.dwell = QDoubleSpinBox(suffix=" s", decimals=0, minimum=_USUAL, maximum=1e6)
        self.dwell.setSpecialValueText(tr("The layout's: {dwell:g} s", dwell=layout.settings.dwell))
        self.dwell.setValue(_USUAL if train.dwell is None else train.dwell)
        self._dwell_shown = self.dwell.value()
        self.priority = QSpinBox(minimum=min(-99, train.priority), maximum=max(99, train.priority))
        self.priority.setValue(train.priority)
        self.priority.setToolTip(
            tooltip(tr("Of the trains that wait for the same track, the higher goes first"))
        )

    def add_to(self, form: QFormLayout) -> None:
        form.addRow(tr("Circuit"), row(self.circuit, self.add, grow=self.circuit))
        form.addRow(tr("Dwell"), self.dwell)
        form.addRow(tr("Priority"), self.priority)

    def applied_to(self, train: Train) -> Train:
        """Raises UserError for a place that the layout lacks."""
        typed = next(csv.reader([self.circuit.text().replace("\n", " ")], skipinitialspace=True), [])
        circuit = tuple(self._place(name.strip()) for name in typed if name.strip())
        value = self.dwell.value()
        dwell = self._dwell if value == self._dwell_shown else None if value < 0 else value
        return replace(train, circuit=circuit, dwell=dwell, priority=self.priority.value())

    def _place(self, typed: str) -> str:
        alike = [place for place in self._places if place.casefold() == typed.casefold()]
        if not alike:
            raise UserError(no_such("block or station", typed, self._places).message)
        return typed if typed in alike else alike[0]

    def _add(self, index: int) -> None:
        if index:
            before = self.circuit.text().rstrip(", ")
            self.circuit.setText(f"{before}{before and ', '}{_written(self._places[index - 1])}")
            self.add.setCurrentIndex(0)
