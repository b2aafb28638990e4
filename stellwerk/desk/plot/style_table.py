"""The plan and the three styles, each with its time and energy."""

from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QWidget

from stellwerk.desk.docks.table import plain_table
from stellwerk.desk.plot.figure import Series
from stellwerk.desk.plot.what_if import STYLES, duration, energy
from stellwerk.desk.plot.wording import specific_energy
from stellwerk.desk.widgets import column
from stellwerk.dynamics.curve import Curve
from stellwerk.language import numeral, tr, trc

_ROWS = (Series.PLANNED, *map(Series, STYLES))
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class StyleTable(QWidget):
    picked = Signal()

    def __init__(self) -> None:
        super().__init__()
        heads = [trc("styles", "Run"), trc("styles", "Time"), tr("Energy"), tr("Of fastest")]
        self._model = QStandardItemModel(0, len(heads), self)
        self._model.setHorizontalHeaderLabels(heads)
        for series in _ROWS:
            self._model.appendRow([QStandardItem(tr(series.value)), *(QStandardItem() for _ in heads[1:])])
        for place in range(1, len(heads)):
            self._model.horizontalHeaderItem(place).setTextAlignment(_RIGHT)
            for number in range(len(_ROWS)):
                self._model.item(number, place).setTextAlignment(_RIGHT)
        table = self.table = plain_table(self._model)
        table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        table.horizontalHeader().setStretchLastSection(False)
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        table.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        table.setFixedHeight((len(_ROWS) + 1) * table.verticalHeader().defaultSectionSize() + 8)
        table.selectRow(0)
        table.selectionModel().currentRowChanged.connect(self.picked)
        column(self, table, margin=0)

    @property
    def chosen(self) -> Series:
        return _ROWS[self.table.currentIndex().row()]

    def choose(self, series: Series) -> None:
        self.table.selectRow(_ROWS.index(series))

    def show_curves(self, curves: Mapping[Series, Curve]) -> None:
        most = energy(curves[Series.FASTEST]) if Series.FASTEST in curves else 0.0
        for number, series in enumerate(_ROWS):
            cells = ["-"] * 3
            if curve := curves.get(series):
                work = energy(curve)
                cells = [
                    f"{numeral(duration(curve), ',.1f')} s",
                    specific_energy(work, ",.1f"),
                    f"{work / most:.0%}" if most else "-",
                ]
            for place, text in enumerate(cells, 1):
                self._model.item(number, place).setText(text)
