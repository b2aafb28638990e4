"""Every set of points with its drive, to be thrown for a test."""

from functools import partial

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QHeaderView, QWidget

from stellwerk.box.view import PLAIN, View
from stellwerk.desk import colours
from stellwerk.desk.commissioning.names import wire_text
from stellwerk.desk.commissioning.rows import Cell, Row, Rows
from stellwerk.desk.docks.table import plain_table
from stellwerk.desk.link import Link
from stellwerk.desk.panel.panel import TrackPanel
from stellwerk.desk.panel.track_looks import Glow
from stellwerk.desk.widgets import button, column, label, row
from stellwerk.desk.words import LIE_NAMES
from stellwerk.language import later, tr
from stellwerk.model.requests import Throw
from stellwerk.model.track import Junction, Lie

_ADVICE = later("Watch the blades. If they go the wrong way, give the drive invert: true.")
_THROWS = {Lie.STRAIGHT: later("Throw straight"), Lie.DIVERGING: later("Throw diverging")}


class PointsTest(QWidget):
    def __init__(self, link: Link, panel: TrackPanel) -> None:
        super().__init__()
        self._link, self._panel = link, panel
        self._points = [junction for junction in link.layout.track.junctions.values() if junction.movable]
        self._chosen: Junction | None = None
        self.model = Rows(self, tr("Points"), tr("Drive"), tr("Lie"))
        self.table = plain_table(self.model)
        self.table.horizontalHeader().setStretchLastSection(False)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self._buttons = {lie: button(tr(_THROWS[lie]), partial(self._throw, lie)) for lie in Lie}
        advice = (tr("See that nothing stands on them.") + " " if link.commissioning else "") + tr(_ADVICE)
        note = label(advice if self._points else tr("The layout has no points."), "muted", wrap=True)
        column(self, row(*self._buttons.values(), None), self.table, note, grow=self.table)
        self.table.selectionModel().selectionChanged.connect(self._selected)
        link.changed.connect(self._show)

    def showEvent(self, event: QShowEvent) -> None:
        self._show(self._link.view)

    def hideEvent(self, event: QHideEvent) -> None:
        self.table.clearSelection()

    def _show(self, view: View) -> None:
        if self.isVisible():
            self.model.show_rows([_row(points, view) for points in self._points])
            for lie, throw in self._buttons.items():
                points = self._chosen
                throw.setEnabled(bool(points and points.drive and view.lies.get(points.name) is not lie))

    def _selected(self) -> None:
        rows = self.table.selectionModel().selectedRows()
        points = self._chosen = self._points[rows[0].row()] if rows else None
        self._panel.show_route([(points.name, Glow.SPOT)] if points else [])
        if points:
            self._panel.show_element(points.name)
        self._show(self._link.view)

    def _throw(self, lie: Lie) -> None:
        if self._chosen:
            self._link.ask(Throw(self._chosen.name, lie))


def _row(points: Junction, view: View) -> Row:
    drive = Cell(wire_text(points.drive)) if points.drive else Cell(tr("no drive"), colours.AMBER)
    if (lie := view.lies.get(points.name)) is None:
        return Cell(points.name), drive, Cell(tr("unknown"), colours.MUTED)
    moving, word = view.elements.get(points.name, PLAIN).moving, tr(LIE_NAMES[lie])
    return (
        Cell(points.name),
        drive,
        Cell(tr("going {lie}", lie=word), colours.YELLOW) if moving else Cell(word),
    )
