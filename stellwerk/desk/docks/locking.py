"""The locking table. Selecting a row shows its route, flank protection and overlap on the panel."""

import asyncio
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QWidget

from stellwerk.desk.docks.table import plain_table
from stellwerk.desk.link import Link
from stellwerk.desk.panel.panel import TrackPanel
from stellwerk.desk.panel.scene import Highlight
from stellwerk.desk.panel.track_looks import Glow
from stellwerk.desk.widgets import Line, column, tooltip
from stellwerk.desk.words import listed
from stellwerk.interlocking.table import TableRow, locking_table
from stellwerk.language import later, numeral, tr, trn
from stellwerk.model.track import Lie, Passage, Track

_HEADS = (
    later("No."),
    later("From"),
    later("To"),
    later("Length"),
    later("Points"),
    later("Flank"),
    later("Overlap"),
    later("Conflicts"),
)
_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_DISPLAY, _TOOLTIP = int(Qt.ItemDataRole.DisplayRole), int(Qt.ItemDataRole.ToolTipRole)


def _lies(lies: Mapping[str, Lie]) -> str:
    return "  ".join(f"{name}{'+' if lie is Lie.STRAIGHT else '−'}" for name, lie in lies.items())


def _follow(track: Track, last: Passage, names: Sequence[str], lies: Mapping[str, Lie]) -> Iterator[Passage]:
    """The passages through the named elements. Where no lie is given, the next name decides."""
    for name, beyond in zip(names, [*names[1:], None], strict=False):
        ways = [way for way in track.after(last) if lies.get(name, way.lie) is way.lie]
        onward = (way for way in ways if any(after.element == beyond for after in track.after(way)))
        last = next(onward, ways[0])
        yield last


def row_highlights(track: Track, row: TableRow) -> list[Highlight]:
    route = list(_follow(track, track.blocks[row.start].towards(row.leave), row.elements, row.points))
    found: list[Highlight] = [(row.start, Glow.START)]
    found += [(passage, Glow.OVERLAP) for passage in _follow(track, route[-1], row.overlap, {})]
    found += [(passage, Glow.WAY) for passage in route]
    return found + [(points, Glow.FLANK) for points in row.flank]


class _Model(QAbstractTableModel):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.rows: list[TableRow] = []

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(_HEADS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        shown = role == _DISPLAY and orientation is Qt.Orientation.Horizontal
        return tr(_HEADS[section]) if shown else None

    def data(self, index: _Index, role: int = _DISPLAY) -> Any:
        if role not in (_DISPLAY, _TOOLTIP):
            return None
        row = self.rows[index.row()]
        text = (
            str(index.row() + 1),
            f"{row.start}.{row.leave}",
            f"{row.to}.{row.enter}",
            f"{numeral(row.length, ',.0f')} m",
            _lies(row.points),
            _lies(row.flank),
            listed(row.overlap),
            listed(str(other + 1) for other in row.conflicts),
        )[index.column()]
        return text if role == _DISPLAY else tooltip(text)


class LockingTable(QWidget):
    def __init__(self, link: Link, panel: TrackPanel) -> None:
        super().__init__()
        self._link, self._panel = link, panel
        self.model = _Model(self)
        self.table = plain_table(self.model)
        self.table.horizontalHeader().setResizeContentsPrecision(60)
        self.caption = Line(tr("Working out the routes…"), "muted")
        column(self, self.caption, self.table, grow=self.table)
        self.table.selectionModel().selectionChanged.connect(self._selected)
        link.start(self._fill())

    def hideEvent(self, event: QHideEvent) -> None:
        self.table.clearSelection()

    async def _fill(self) -> None:
        rows = await asyncio.to_thread(locking_table, self._link.layout)
        self.model.beginResetModel()
        self.model.rows = rows
        self.model.endResetModel()
        for number in range(len(_HEADS) - 1):
            self.table.resizeColumnToContents(number)
            self.table.setColumnWidth(number, self.table.columnWidth(number) + 6)
        routes = trn("{n} route.", "{n:,} routes.", len(rows))
        self.caption.say(f"{routes} " + tr("Select one to see it. + is straight, − diverging."))

    def _selected(self) -> None:
        rows = [self.model.rows[index.row()] for index in self.table.selectionModel().selectedRows()]
        self._panel.show_route(row_highlights(self._link.layout.track, rows[0]) if rows else [])
        if rows:
            self._panel.show_element(rows[0].elements[0])
