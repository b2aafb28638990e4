"""The train graph with its controls, and the large view that has the departure board beside it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QSplitter, QWidget

from stellwerk.desk import colours
from stellwerk.desk.choosers import SaveDialog
from stellwerk.desk.latest import Latest
from stellwerk.desk.link import Link
from stellwerk.desk.popups import Choice
from stellwerk.desk.traffic.board import Board
from stellwerk.desk.traffic.chart import Chart, chart_of
from stellwerk.desk.traffic.history import KEPT, History
from stellwerk.desk.traffic.painting import GraphPainter
from stellwerk.desk.traffic.picture import save_picture
from stellwerk.desk.widgets import Looking, button, column, row, tooltip
from stellwerk.desk.words import GRAPH_KEY
from stellwerk.language import tr
from stellwerk.model.timetable import DAY
from stellwerk.model.units import Seconds
from stellwerk.traffic.graph.axis import Axis, axes

_SPANS = {"5 min": 300, "10 min": 600, "20 min": 1200, "1 h": 3600}
_NOTCH = 120  # of a mouse wheel
_PAGES: dict[int, float] = {
    Qt.Key.Key_Up: -0.1,
    Qt.Key.Key_Down: 0.1,
    Qt.Key.Key_PageUp: -1,
    Qt.Key.Key_PageDown: 1,
}


class _Canvas(QWidget):
    scrolled = Signal(float)  # pages

    def __init__(self) -> None:
        super().__init__()
        self.chart: Chart | None = None
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.setMinimumSize(200, 90)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.chart:
            with QPainter(self) as painter:
                GraphPainter(painter, QRectF(self.rect()), self.chart).paint()
                if self.hasFocus():
                    painter.setPen(QColor(colours.ACCENT))
                    painter.setBrush(Qt.BrushStyle.NoBrush)
                    painter.drawRect(self.rect().adjusted(1, 1, -1, -1))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _PAGES:
            self.scrolled.emit(_PAGES[event.key()])
        else:
            event.ignore()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.scrolled.emit(-event.angleDelta().y() / _NOTCH / 8)


class TrainGraph(Looking):
    """It follows the clock until the wheel scrolls it. Out of sight it works nothing out."""

    def __init__(
        self, link: Link, history: History, toggle: Callable[[], object], *, large: bool = False
    ) -> None:
        super().__init__(every_ms=500)
        self._link, self._history = link, history
        self._axes: list[Axis] = []
        self._runs: object = None
        self._drawn = link.view
        self._finder = Latest(link, self._found)
        self._top: Seconds | None = None  # while it is scrolled
        self.canvas = _Canvas()
        self.line, self.span = Choice(tr("Line")), Choice(tr("Time shown"))
        self.line.setMinimumWidth(50)
        self.span.addItems(list(_SPANS))
        self.span.setFixedWidth(76)
        self.span.setCurrentText("20 min" if large else "10 min")
        self.span.setToolTip(tooltip(tr("How much time is shown. The wheel scrolls back and ahead")))
        self.boxes = QCheckBox(tr("Blocking times"))
        self.boxes.setMinimumWidth(70)
        self.boxes.setChecked(True)
        self.back = button(tr("Now"), self._follow, role="primary", tip=tr("Follow the clock again"))
        size = button(
            tr("Back to the panel") if large else "",
            toggle,
            "fit",
            tip=tr("Large or small ({key})", key=GRAPH_KEY),
        )
        export = button("", self.export, "export", tip=tr("Save the train graph as PNG or SVG"))
        controls = row(self.line, self.span, self.boxes, self.back, size, export, grow=self.line)
        column(self, controls, self.canvas, grow=self.canvas)
        self.back.hide()
        for changed in (self.line.activated, self.span.activated, self.boxes.toggled):
            changed.connect(self._draw)
        self.canvas.scrolled.connect(self._scroll)

    def look(self) -> None:
        view = self._link.view
        timetable = view.traffic.timetable
        circuits = [train.train.circuit for train in view.trains.values() if train.train.circuit]
        if (timetable, circuits) != self._runs:
            self._runs = timetable, circuits
            runs = (
                [[call.place for call in calls] for calls in timetable.by_train().values()]
                if timetable
                else []
            )
            runs += ([*circuit, *circuit, circuit[0]] for circuit in circuits)
            self._finder.ask(partial(axes, self._link.layout.track, runs))
        chart, paused = self.canvas.chart, view.traffic.paused
        pixel = _SPANS[self.span.currentText()] / self.canvas.height()
        if chart is None or (
            view is not self._drawn if paused else abs(self._link.clock - chart.now) >= pixel
        ):
            self._draw()

    def export(self) -> None:
        """As it is on screen now."""
        link = self._link
        if chart := self.canvas.chart:
            formats = {".png": "PNG", ".svg": "SVG"}

            def save(path: Path) -> None:
                link.start(save_picture(link, chart, path))

            title, stem = tr("Export the train graph"), tr("train-graph")
            SaveDialog(link, self.window(), title, stem, formats, save).show()

    def _found(self, found: list[Axis]) -> None:
        self._axes = found
        self.line.offer([axis.name for axis in found])
        self._draw()

    def _scroll(self, pages: float) -> None:
        if chart := self.canvas.chart:
            top = chart.start + pages * (chart.end - chart.start)
            self._top = max(chart.now - KEPT, min(top, chart.now + DAY))
            self._draw()

    def _follow(self) -> None:
        self._top = None
        self._draw()

    def _draw(self) -> None:
        if not self._axes:
            return
        link, span, now = self._link, _SPANS[self.span.currentText()], self._link.clock
        past = span * (0.6 if link.view.traffic.timetable else 0.75)
        began = min((samples[0].time for samples in self._history.traces.values()), default=now)
        top = max(now - past, began - span / 30) if self._top is None else self._top
        self.back.setVisible(self._top is not None)
        axis, times = self._axes[self.line.currentIndex()], (top, top + span, now)
        self.canvas.chart = chart_of(
            link.layout.track, axis, link.view, self._history, times, self.boxes.isChecked()
        )
        self._drawn = link.view
        self.canvas.update()


class GraphPage(QSplitter):
    def __init__(self, link: Link, history: History, leave: Callable[[], object]) -> None:
        super().__init__(childrenCollapsible=False)
        self.graph, self.board = TrainGraph(link, history, leave, large=True), Board(link)
        self.addWidget(self.graph)
        self.addWidget(self.board)
        self.setSizes([6400, 3600])
