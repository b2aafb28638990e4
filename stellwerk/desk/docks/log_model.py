"""The latest records, and those of them that pass the filter."""

import asyncio
from collections import deque
from collections.abc import Coroutine
from dataclasses import dataclass, field
from heapq import merge
from itertools import count
from time import monotonic
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor

from stellwerk.desk import colours
from stellwerk.desk.link import is_routine
from stellwerk.desk.loop import give_way
from stellwerk.desk.widgets import tooltip
from stellwerk.desk.words import clock
from stellwerk.language import message_of, tr
from stellwerk.model.records import Kind, Record, Severity

KEPT = 5000  # of the debug records, and as many of the others, so that chatter never pushes an alarm out
_SLICE = 0.004  # s of translating at a stretch
_RANK = {severity: rank for rank, severity in enumerate(Severity)}
_LOOKS = {  # a mark, and the name of a colour
    Severity.DEBUG: ("", "GREY"),
    Severity.INFO: ("", "INK"),
    Severity.WARNING: ("▲", "AMBER"),
    Severity.ALARM: ("■", "BAD"),
}
_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_Role = Qt.ItemDataRole
_DISPLAY, _FOREGROUND, _TOOLTIP = int(_Role.DisplayRole), int(_Role.ForegroundRole), int(_Role.ToolTipRole)


def _weight(record: Record) -> Severity:
    """What passes between the box and its devices is chatter too, as the box reports the outcome itself."""
    if record.kind is Kind.REFUSAL and is_routine(record.data):
        return Severity.INFO
    traffic = record.kind in (Kind.COMMAND, Kind.EVENT) and not record.code.startswith("request.")
    return Severity.DEBUG if traffic and record.severity is Severity.INFO else record.severity


class Filter(NamedTuple):
    text: str = ""
    train: str | None = None
    least: Severity = Severity.INFO

    def passes(self, record: Record) -> bool:
        if _RANK[_weight(record)] < _RANK[self.least] or self.train not in (None, record.train):
            return False
        words = self.text.casefold().split()
        whole = f"{record.message} {record.code} {record.train or ''} {record.element or ''}" if words else ""
        return all(word in whole.casefold() for word in words)


@dataclass(order=True, slots=True)
class _Line:
    number: int
    original: Record = field(compare=False)
    said: Record = field(
        compare=False
    )  # in the desk's language, so that the filter finds what the operator reads


def _translated(record: Record) -> Record:
    return record._replace(message=message_of(record))


class LogModel(QAbstractTableModel):
    """The columns are the time, a mark for the severity, and the message."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._numbers = count()
        self._debug: deque[_Line] = deque(maxlen=KEPT)
        self._others: deque[_Line] = deque(maxlen=KEPT)
        self._filter = Filter()
        self.shown: list[Record] = []

    def add(self, records: list[Record]) -> None:
        lines = [_Line(next(self._numbers), record, _translated(record)) for record in records]
        for line in lines:
            (self._debug if _weight(line.said) is Severity.DEBUG else self._others).append(line)
        if new := [line.said for line in lines if self._filter.passes(line.said)]:
            self.beginInsertRows(_ROOT, len(self.shown), len(self.shown) + len(new) - 1)
            self.shown += new
            self.endInsertRows()
        if (excess := len(self.shown) - 2 * KEPT) > 0:
            self.beginRemoveRows(_ROOT, 0, excess - 1)
            del self.shown[:excess]
            self.endRemoveRows()

    def take_over(self, former: "LogModel") -> Coroutine[Any, Any, None]:
        """Shows the other's lines at once. The work that it gives puts them into the present language."""
        self._numbers, self._debug, self._others = (
            former._numbers,
            former._debug.copy(),
            former._others.copy(),
        )
        self.set_filter(self._filter)
        return self._translate([*self._debug, *self._others])

    async def _translate(self, lines: list[_Line]) -> None:
        while lines:
            deadline = monotonic() + _SLICE
            while lines and monotonic() < deadline:
                line = lines.pop()
                line.said = _translated(line.original)
            await asyncio.sleep(_SLICE)
        self.set_filter(self._filter)

    def set_filter(self, wanted: Filter) -> None:
        self.beginResetModel()
        self._filter = wanted
        self.shown = [line.said for line in merge(self._debug, self._others) if wanted.passes(line.said)]
        self.endResetModel()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.shown)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return 3

    def data(self, index: _Index, role: int = _DISPLAY) -> Any:
        if role not in (_DISPLAY, _FOREGROUND, _TOOLTIP):
            return None
        give_way()
        record = self.shown[index.row()]
        mark, colour = _LOOKS[_weight(record)]
        if role == _DISPLAY:
            return (clock(record.time), mark, record.message)[index.column()]
        if role == _FOREGROUND:
            return QColor(colours.named(colour) if index.column() else colours.GREY)
        source = tr("{code} at {time:.3f} s", code=record.code, time=record.time)
        return tooltip(f"{record.message}\n{source}")
