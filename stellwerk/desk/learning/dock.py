"""Each loco's learned speed table, how sure it is, and its last stops."""

from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QAbstractItemView, QHeaderView

from stellwerk.box.view import CalibrationView
from stellwerk.desk.docks.table import plain_table
from stellwerk.desk.learning.wording import particulars, verdict
from stellwerk.desk.link import Link
from stellwerk.desk.popups import Choice, Menu
from stellwerk.desk.widgets import Line, Looking, button, column, label, row, set_role
from stellwerk.language import later, numeral, tr
from stellwerk.model.requests import ResetCalibration
from stellwerk.model.units import to_kmh

_LOOK_MS = 500
_HEADS = (later("Step"), later("Declared"), later("In force, km/h"))


class Learning(Looking):
    """It turns to the loco of the train in focus."""

    def __init__(self, link: Link) -> None:
        from stellwerk.desk.learning.chart import SIGMAS, SpeedChart  # with it comes pyqtgraph

        super().__init__(_LOOK_MS)
        self._link, self._sigmas = link, SIGMAS
        self._shown: tuple[str, CalibrationView | None] | None = None
        self.loco = Choice(tr("Loco"))
        self.loco.addItems(list(link.layout.locos))
        self.loco.setMinimumWidth(110)
        self.verdict, self.particulars = label(wrap=True), Line(role="muted")
        self.reset = button(
            tr("Reset…"), self._offer_reset, tip=tr("Forget what has been learned about this loco")
        )
        self.menu = Menu(self)
        self.chart = SpeedChart()
        self._steps = QStandardItemModel(0, len(_HEADS), self)
        self._steps.setHorizontalHeaderLabels([tr(head) for head in _HEADS])
        self.table = plain_table(self._steps)
        self.table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        for place, width in enumerate((38, 62, 60)):
            self.table.setColumnWidth(place, width)
        self.table.setFixedWidth(205)
        top = row(self.loco, self.verdict, self.reset, grow=self.verdict)
        column(self, top, self.particulars, row(self.chart, self.table, grow=self.chart))
        self._follow_focus()
        self.loco.currentIndexChanged.connect(self.look)
        link.focused.connect(self._follow_focus)

    def look(self) -> None:
        name = self.loco.currentText()
        known = self._link.railway.calibration(name)
        if (name, known) == self._shown:
            return
        self._shown = (name, known)
        self.reset.setEnabled(known is not None)
        if known is None:
            self.verdict.setText(
                tr("The layout switches learning off.") if name else tr("The layout has no loco.")
            )
            return
        text, role = verdict(name, known)
        self.verdict.setText(text)
        set_role(self.verdict, role)
        self.particulars.say_in_place(particulars(known, self._link.layout.scale))
        declared = self._link.layout.locos[name].speeds
        self.chart.display(declared, known)
        self._steps.setRowCount(len(declared) - 1)
        for step in range(1, len(declared)):
            speed, spread = to_kmh(known.speeds[step]), to_kmh(self._sigmas * known.sigmas[step])
            in_force = f"{numeral(speed, '.1f')} ± {numeral(spread, '.1f')}"
            for place, cell in enumerate((str(step), numeral(to_kmh(declared[step]), ".1f"), in_force)):
                self._steps.setItem(step - 1, place, QStandardItem(cell))

    def _follow_focus(self) -> None:
        view = self._link.view.trains.get(self._link.train)
        if view and view.train.loco:
            with QSignalBlocker(self.loco):  # the next look will do
                self.loco.setCurrentText(view.train.loco)

    def _offer_reset(self) -> None:
        """The menu is the second step that guards against a slip of the mouse."""
        name = self.loco.currentText()
        self.menu.empty()
        self.menu.add(tr("Forget what has been learned about {loco}", loco=name), partial(self._forget, name))
        self.menu.popup(self.reset.mapToGlobal(self.reset.rect().bottomLeft()))

    def _forget(self, name: str) -> None:
        self._link.ask(ResetCalibration(name))
        self.look()
