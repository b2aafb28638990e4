"""What the desk's log and a replay's have in common: the table, and the fields that filter it."""

from collections.abc import Collection

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QTableView, QWidget

from stellwerk.desk.docks.log_model import Filter, LogModel
from stellwerk.desk.docks.table import plain_table
from stellwerk.desk.popups import Choice
from stellwerk.desk.widgets import row
from stellwerk.language import later, tr
from stellwerk.model.records import Severity

_LEVELS = {
    Severity.DEBUG: later("Everything"),
    Severity.INFO: later("Operation"),
    Severity.WARNING: later("Warnings"),
    Severity.ALARM: later("Alarms"),
}


def log_table(model: LogModel, widest_time: str) -> QTableView:
    table = plain_table(model)
    table.setAccessibleName(tr("Log"))
    table.horizontalHeader().hide()
    table.horizontalHeader().setMinimumSectionSize(10)
    table.setColumnWidth(0, table.fontMetrics().horizontalAdvance(widest_time) + 8)
    table.setColumnWidth(1, 18)
    return table


class LogFilters(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._trains: list[str] = []
        self.text = QLineEdit(placeholderText=tr("Filter"), clearButtonEnabled=True)
        self.train, self.level = Choice(tr("Train")), Choice(tr("Lines to show"))
        self.train.addItem(tr("All trains"))
        self.level.addItems([tr(name) for name in _LEVELS.values()])
        self.level.setCurrentText(tr(_LEVELS[Severity.INFO]))
        for field, least in ((self.text, 54), (self.train, 88), (self.level, 88)):
            field.setMinimumWidth(least)
        self.setLayout(line := row(self.text, self.train, self.level, grow=self.text))
        line.setContentsMargins(0, 0, 0, 0)
        for changed in self.text.textChanged, self.train.currentIndexChanged, self.level.currentIndexChanged:
            changed.connect(self.changed)

    @property
    def wanted(self) -> Filter:
        train = self.train.currentText() if self.train.currentIndex() else None
        return Filter(self.text.text(), train, list(_LEVELS)[self.level.currentIndex()])

    def offer(self, trains: Collection[str]) -> None:
        """A train that is gone stays on offer, because its lines stay in the log."""
        if set(trains).difference(self._trains):
            self._trains = list(dict.fromkeys((*self._trains, *trains)))
            self.train.offer([tr("All trains"), *self._trains])
