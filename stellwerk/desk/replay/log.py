"""The whole log of a run. It follows the replay, and shows faintly what is yet to come."""

from array import array
from bisect import bisect_right
from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import Any

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QAbstractItemView, QWidget

from stellwerk.desk import colours
from stellwerk.desk.docks.log_model import Filter, LogModel
from stellwerk.desk.docks.log_parts import LogFilters, log_table
from stellwerk.desk.replay.chore import Chore
from stellwerk.desk.widgets import column
from stellwerk.journal.reader import explaining
from stellwerk.journal.reel import Reel
from stellwerk.language import message_of
from stellwerk.model.errors import UserError
from stellwerk.model.records import Kind, Record, Severity
from stellwerk.model.units import Seconds

_PAGE, _SPARSE_PAGE = 2000, 20_000  # records in one step, with the chatter and without
_AHEAD = 2  # lines that are in sight below the present one


class _Lines:
    """It keeps only the id and the time of each record, and reads the few that are in sight."""

    def __init__(self, reel: Reel) -> None:
        self.ids, self.times = array("q"), array("d")
        self._reel = reel
        self._record = lru_cache(maxsize=256)(self._read)

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, place: int) -> Record:
        return self._record(place)

    def _read(self, place: int) -> Record:
        try:
            record = self._reel.record(self.ids[place])
        except UserError as error:
            return Record(self.times[place], Kind.NOTE, Severity.WARNING, "", None, None, str(error), {})
        return record._replace(message=message_of(record))


class _Model(LogModel):
    shown: _Lines  # type: ignore[assignment]

    def __init__(self, reel: Reel, parent: QWidget) -> None:
        super().__init__(parent)
        self._reel, self.shown = reel, _Lines(reel)
        self.past = 0  # lines

    def search(self, wanted: Filter) -> Iterator[None]:
        self.beginResetModel()
        lines = self.shown = _Lines(self._reel)
        self.endResetModel()
        with explaining(self._reel.path):
            for page in self._reel.pages(_PAGE if wanted.least is Severity.DEBUG else _SPARSE_PAGE):
                found = self._reel.headlines(page, wanted.least)
                if wanted.text:
                    found = [(n, record._replace(message=message_of(record))) for n, record in found]
                if found := [line for line in found if wanted.passes(line[1])]:
                    times = array("d", (record.time for _, record in found))
                    self.beginInsertRows(QModelIndex(), len(lines), len(lines) + len(found) - 1)
                    lines.ids.extend(number for number, _ in found)
                    lines.times.extend(times)
                    self.endInsertRows()
                yield

    def data(
        self, index: QModelIndex | QPersistentModelIndex, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        if role == Qt.ItemDataRole.ForegroundRole and index.row() >= self.past:
            return QColor(colours.GREY)
        if role == Qt.ItemDataRole.BackgroundRole and index.row() == self.past - 1:
            return QColor(colours.RAISED)
        if role == Qt.ItemDataRole.DisplayRole and index.column() == 1 and index.row() == self.past - 1:
            return super().data(index, role) or "▸"
        return super().data(index, role)


class RunLog(QWidget):
    picked = Signal(object)  # Record

    def __init__(self, reel: Reel) -> None:
        super().__init__()
        self._time: Seconds = 0.0
        self._stay = False  # the line that was clicked must not run away from the pointer
        self.model, self.chore = _Model(reel, self), Chore(self)
        self.table, self.filters = log_table(self.model, "88:88:88"), LogFilters()
        column(self, self.filters, self.table)
        self.filters.changed.connect(self._filter)
        self.filters.text.returnPressed.connect(self.table.setFocus)
        self.table.clicked.connect(self._pick)
        self.table.activated.connect(self._pick)
        self.chore.advanced.connect(self._follow)
        self._filter()

    def show_time(self, time: Seconds, trains: Collection[str]) -> None:
        self.filters.offer(trains)
        self._time = time
        self._follow()
        self._stay = False

    def _follow(self) -> None:
        model = self.model
        if (past := bisect_right(model.shown.times, self._time)) != model.past:
            model.past = past
            self.table.viewport().update()
            if not self._stay:
                self.table.clearSelection()
                last = model.index(min(past + _AHEAD, model.rowCount()) - 1, 0)
                self.table.scrollTo(last, QAbstractItemView.ScrollHint.PositionAtBottom)

    def _filter(self) -> None:
        self.model.past = 0
        self.chore.begin(self.model.search(self.filters.wanted))

    def _pick(self, index: QModelIndex) -> None:
        self._stay = True
        self.picked.emit(self.model.shown[index.row()])
