"""The log, with its filters."""

from PySide6.QtCore import QModelIndex
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QAbstractItemView, QLineEdit, QWidget

from stellwerk.box.view import View
from stellwerk.desk.docks.log_model import Filter, LogModel
from stellwerk.desk.docks.table import plain_table
from stellwerk.desk.exports import export_log
from stellwerk.desk.link import Link
from stellwerk.desk.loop import give_way
from stellwerk.desk.panel.panel import TrackPanel
from stellwerk.desk.popups import Choice
from stellwerk.desk.widgets import button, column, row
from stellwerk.language import later, tr
from stellwerk.model.records import Record, Severity

_LEVELS = {
    Severity.DEBUG: later("Everything"),
    Severity.INFO: later("Operation"),
    Severity.WARNING: later("Warnings"),
    Severity.ALARM: later("Alarms"),
}


class Log(QWidget):
    """It follows the newest line, unless the operator has scrolled back."""

    def __init__(self, link: Link, panel: TrackPanel) -> None:
        super().__init__()
        self._panel = panel
        self._trains: list[str] = []
        self.model = LogModel(self)
        self.table = plain_table(self.model)
        self.table.horizontalHeader().hide()
        self.table.horizontalHeader().setMinimumSectionSize(10)
        self.table.setColumnWidth(0, self.fontMetrics().horizontalAdvance("8:88:88") + 8)
        self.table.setColumnWidth(1, 18)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.text = QLineEdit(placeholderText=tr("Filter"), clearButtonEnabled=True)
        self.train, self.level = Choice(tr("Train")), Choice(tr("Lines to show"))
        self.level.addItems([tr(name) for name in _LEVELS.values()])
        self.level.setCurrentText(tr(_LEVELS[Severity.INFO]))
        self.export = button(
            "", lambda: export_log(link, self.window()), "export", tip=tr("Export the whole log")
        )
        column(self, row(self.text, self.train, self.level, self.export, grow=self.text), self.table)
        self._offer_trains(link.view)
        for changed in (
            self.text.textChanged,
            self.train.currentIndexChanged,
            self.level.currentIndexChanged,
        ):
            changed.connect(self._filter)
        self.table.clicked.connect(self._show_element)
        self.table.activated.connect(self._show_element)
        self.model.modelReset.connect(self.table.scrollToBottom)
        link.recorded.connect(self._add)
        link.changed.connect(self._offer_trains)

    def showEvent(self, event: QShowEvent) -> None:
        self.table.scrollToBottom()

    def _add(self, records: list[Record]) -> None:
        bar = self.table.verticalScrollBar()
        following, last = bar.value() == bar.maximum(), self.model.shown[-1:]
        self.model.add(records)
        give_way()
        if following and self.model.shown[-1:] != last:
            self.table.scrollToBottom()

    def _filter(self) -> None:
        train = self.train.currentText() if self.train.currentIndex() else None
        self.model.set_filter(Filter(self.text.text(), train, list(_LEVELS)[self.level.currentIndex()]))

    def _offer_trains(self, view: View) -> None:
        """A train that is gone stays on offer, because its lines stay in the log."""
        if not self.train.count() or view.trains.keys() - self._trains:
            self._trains = list(dict.fromkeys((*self._trains, *view.trains)))
            self.train.offer([tr("All trains"), *self._trains])

    def _show_element(self, index: QModelIndex) -> None:
        if element := self.model.shown[index.row()].element:
            self._panel.show_element(element)
