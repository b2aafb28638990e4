"""A table of short texts that is given whole each time, and repaints only the rows that differ."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor

from stellwerk.desk import colours
from stellwerk.desk.widgets import tooltip

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_Role = Qt.ItemDataRole
_DISPLAY, _FOREGROUND, _TOOLTIP = int(_Role.DisplayRole), int(_Role.ForegroundRole), int(_Role.ToolTipRole)


class Cell(NamedTuple):
    text: str
    colour: str = ""  # plain ink


Row = tuple[Cell, ...]


class Rows(QAbstractTableModel):
    def __init__(self, parent: QObject, *heads: str) -> None:
        super().__init__(parent)
        self._heads = heads
        self.rows: Sequence[Row] = ()

    def show_rows(self, rows: Sequence[Row]) -> None:
        """Rows come and go at the end, so a selection further up stays."""
        before = self.rows
        if len(rows) > len(before):
            self.beginInsertRows(_ROOT, len(before), len(rows) - 1)
            self.rows = rows
            self.endInsertRows()
        elif len(rows) < len(before):
            self.beginRemoveRows(_ROOT, len(rows), len(before) - 1)
            self.rows = rows
            self.endRemoveRows()
        self.rows = rows
        for number, (old, new) in enumerate(zip(before, rows, strict=False)):
            if old != new:
                self.dataChanged.emit(self.index(number, 0), self.index(number, len(self._heads) - 1))

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(self._heads)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        return self._heads[section] if role == _DISPLAY and orientation is Qt.Orientation.Horizontal else None

    def data(self, index: _Index, role: int = _DISPLAY) -> Any:
        if role not in (_DISPLAY, _FOREGROUND, _TOOLTIP):
            return None
        text, colour = self.rows[index.row()][index.column()]
        if role == _FOREGROUND:
            return QColor(colour or colours.INK)
        return text if role == _DISPLAY else tooltip(text)
