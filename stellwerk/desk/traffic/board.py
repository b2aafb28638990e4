"""The departure board."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView

from stellwerk.box.view import View
from stellwerk.desk import colours
from stellwerk.desk.docks.table import plain_table
from stellwerk.desk.link import Link
from stellwerk.desk.popups import Choice
from stellwerk.desk.traffic.departures import Departure, Departures
from stellwerk.desk.traffic.wording import delay_colour, delay_text
from stellwerk.desk.widgets import Line, Looking, column, row, tooltip
from stellwerk.language import later, tr
from stellwerk.model.timetable import time_of_day

HEADS = (
    later("Time"),
    later("No."),
    later("Train"),
    later("From"),
    later("To"),
    later("Track"),
    later("Delay"),
    later("State"),
)
_NUMBER, _PLACE, _DELAY, _STATE = 1, 3, 6, 7
_ALL = later("All places")
_STATES = {  # a word, and the name of its colour
    "held": (later("held"), "BAD"),
    "waits": (later("waits"), "AMBER"),
    "standing": (later("standing"), "ACCENT"),
    "passes": (later("passes"), "MUTED"),
    "arriving": (later("arriving"), "INK"),
}
_PADDING, _SHORTEST = 8, 48  # pixels
_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_Role = Qt.ItemDataRole
_DISPLAY, _FOREGROUND, _TOOLTIP = int(_Role.DisplayRole), int(_Role.ForegroundRole), int(_Role.ToolTipRole)
Cell = tuple[str, str]  # the text and its colour


def _cells(row: Departure) -> tuple[Cell, ...]:
    ink = colours.MUTED if row.state == "passes" else colours.INK
    state, colour = _STATES.get(row.state, ("", "INK"))
    return (
        ("" if row.time is None else time_of_day(row.time), colours.YELLOW),
        (row.number, colours.MUTED),
        (row.train, ink),
        (row.place, ink),
        (tr("ends"), colours.MUTED) if row.destination is None else (row.destination, ink),
        (row.track, ink),
        (delay_text(row.delay), delay_colour(row.delay)),
        (tr(state), getattr(colours, colour)),
    )


class _Rows(QAbstractTableModel):
    cells: tuple[tuple[Cell, ...], ...] = ()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.cells)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(HEADS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        shown = role == _DISPLAY and orientation is Qt.Orientation.Horizontal
        return tr(HEADS[section]) if shown else None

    def data(self, index: _Index, role: int = _DISPLAY) -> Any:
        if role not in (_DISPLAY, _FOREGROUND, _TOOLTIP):
            return None
        text, colour = self.cells[index.row()][index.column()]
        return text if role == _DISPLAY else QColor(colour) if role == _FOREGROUND else tooltip(text)


class Board(Looking):
    """A click on a row puts its train in focus."""

    def __init__(self, link: Link) -> None:
        super().__init__(every_ms=500)
        self._link, self._departures = link, Departures(link.layout)
        self._seen: View | None = None
        self._rows = _Rows(self)
        self.table = plain_table(self._rows)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.table.horizontalHeader().setMinimumSectionSize(10)
        self.table.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # names often differ only at the end
        self.place = Choice(tr("Place"))
        self.place.setMinimumWidth(140)
        self.note = Line(role="muted")
        column(self, row(self.place, self.note, grow=self.note), self.table)
        self.place.activated.connect(self._fill)
        for picked in (self.table.clicked, self.table.activated):
            picked.connect(lambda index: link.focus(self._rows.cells[index.row()][2][0]))

    def look(self) -> None:
        if self._link.view is not self._seen:
            self._fill()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_columns()

    def _fill(self) -> None:
        view = self._seen = self._link.view
        self.place.offer([tr(_ALL), *self._places(view)])
        place = self.place.currentText() if self.place.currentIndex() else None
        cells = tuple(map(_cells, self._departures.at(view, place)))
        idle = not (view.traffic.timetable or view.traffic.automatic)
        self.note.say(
            ""
            if cells
            else tr("Load a timetable, or switch to automatic.")
            if idle
            else tr("No train is due.")
        )
        if cells != self._rows.cells or self.table.isColumnHidden(_PLACE) != bool(place):
            self._rows.layoutAboutToBeChanged.emit()
            self._rows.cells = cells
            self._rows.layoutChanged.emit()
            self.table.setColumnHidden(_PLACE, bool(place))
            self.table.setColumnHidden(_DELAY, view.traffic.timetable is None)
            self._fit_columns()

    def _places(self, view: View) -> list[str]:
        """The stations, and the other blocks where trains call."""
        track, timetable = self._link.layout.track, view.traffic.timetable
        named = [call.place for call in timetable.calls] if timetable else []
        named += (place for train in view.trains.values() for place in train.train.circuit)
        halts = (place for place in named if place in track.blocks and not track.blocks[place].station)
        return list(dict.fromkeys((*track.stations, *halts)))

    def _fit_columns(self) -> None:
        """Spare room is shared out. Where it is short, the numbers go, and then the longest names are cut."""
        measure, widths = self.table.fontMetrics().horizontalAdvance, {}
        least = {0: "88:88:88", _DELAY: tr("on time"), _STATE: tr("standing")}
        for number, head in enumerate(map(tr, HEADS)):
            if not self.table.isColumnHidden(_DELAY if number == _NUMBER else number):
                texts = {head, least.get(number, ""), *(cells[number][0] for cells in self._rows.cells)}
                widths[number] = max(map(measure, texts)) + _PADDING
        spare = self.width() - 24 - sum(widths.values())
        if spare < 0:
            spare += widths.pop(_NUMBER, 0)
        self.table.setColumnHidden(_NUMBER, _NUMBER not in widths)
        names = widths.keys() - {*least, _NUMBER}
        for _ in range(-spare):
            if widths[longest := max(names, key=widths.__getitem__)] > _SHORTEST:
                widths[longest] -= 1
        for number, width in widths.items():
            self.table.setColumnWidth(number, width + max(0, spare) // len(widths))
