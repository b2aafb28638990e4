"""Draws a figure, and over it what the train has really done."""

from collections.abc import Iterable
from math import nan

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QPen

from stellwerk.desk import colours
from stellwerk.desk.loop import give_way
from stellwerk.desk.plot.figure import Figure, Run, Series
from stellwerk.desk.plot.margins import SMALL, NameBand, small_font
from stellwerk.desk.plot.parts import Chart
from stellwerk.desk.plot.series import Line, driven_line, planned_lines, reversals, sections
from stellwerk.desk.plot.wording import figures
from stellwerk.language import later, tr
from stellwerk.model.units import to_kmh

_DISTANCE = later("Distance run by the head (m)")
_TIME = later("Time (s), with the limits and blocks as the thick curve meets them")
_ZOOMS: dict[int, float] = {Qt.Key.Key_Plus: 0.8, Qt.Key.Key_Equal: 0.8, Qt.Key.Key_Minus: 1.25}
_PANS: dict[int, float] = {Qt.Key.Key_Left: -0.1, Qt.Key.Key_Right: 0.1}
# The colour's name, the width, and the lengths of dashes and gaps in pixels. No two differ by colour alone.
PENS: dict[Series, tuple[str, float, tuple[float, ...]]] = {
    Series.LIMIT: ("GREY", 2.0, ()),
    Series.HELD: ("YELLOW", 1.0, (4, 3)),
    Series.BRAKING: ("VIOLET", 1.2, (1.2, 3)),
    Series.EMERGENCY: ("RED", 1.0, (4, 3, 1, 3)),
    Series.PLANNED: ("MUTED", 1.5, (6, 6)),
    Series.FASTEST: ("AMBER", 1.6, (16, 4)),
    Series.STEPPED: ("PINK", 1.8, (3, 2)),
    Series.ECONOMIC: ("LIME", 1.6, (10, 2, 2, 2, 2, 2)),
    Series.ACCELERATE: ("GREEN", 3.5, (9, 2)),
    Series.HOLD: ("BLUE", 3.5, ()),
    Series.COAST: ("ACCENT", 3.5, (3, 3)),
    Series.BRAKE: ("RED", 3.5, (9, 2, 3, 2)),
    Series.DRIVEN: ("STARK", 1.0, ()),
}


class CurvePlot(Chart):
    def __init__(self, size: int = SMALL, *, for_file: bool = False) -> None:
        super().__init__(size, for_file=for_file)
        self.box.setMouseEnabled(x=True, y=False)
        self._names = NameBand(self.box, size)
        self.put_above(self._names)
        self.lines = {series: pg.PlotCurveItem(pen=self._pen(series), antialias=True) for series in Series}
        self.live_cursor = pg.InfiniteLine(pen=self.pen(colours.ACCENT))
        self._dot = pg.PlotCurveItem(pen=self._dot_pen(), antialias=True)
        self._reversals: list[pg.InfiniteLine] = []
        for item in (*self.lines.values(), self.live_cursor, self._dot):
            self.box.addItem(item, ignoreBounds=True)
        self.figure: Figure | None = None
        self.run: Run | None = None
        self._reach = (0.0, 1000.0)
        self._draw_plan(None, None)

    @property
    def span(self) -> tuple[float, float]:
        """The part of the axis that is in sight."""
        low, high = self.box.viewRange()[0]
        return low, high

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Zooms and pans along the axis."""
        low, high = self.span
        if event.key() in _ZOOMS:
            self.box.scaleBy(x=_ZOOMS[event.key()])
        elif event.key() in _PANS:
            self.box.translateBy(x=_PANS[event.key()] * (high - low))
        else:
            event.ignore()

    def display(self, figure: Figure | None, run: Run | None) -> None:
        """Draws only what has changed."""
        fresh = figure != self.figure or (run is None) != (self.run is None)
        if fresh:
            self._draw_plan(figure, run)
        if figure and run and (fresh or run != self.run):
            self._draw_run(run, figure.over_time)
        self.figure, self.run = figure, run

    def _draw_plan(self, figure: Figure | None, run: Run | None) -> None:
        lines = []
        for line in planned_lines(figure) if figure else ():
            give_way()
            lines.append(line)
        for series in Series:
            self._draw(series, (line for line in lines if line.series is series))
        self._names.show_sections(sections(figure) if figure else [])
        self._mark_reversals(reversals(figure) if figure else [])
        drawn = {line.series for line in lines} | ({Series.DRIVEN} if run else set())
        named = {
            s: f"{tr(s.value)} ({figures(curve)})" for s, curve in (figure.others if figure else {}).items()
        }
        self.key.show_pens({named.get(s, tr(s.value)): self._pen(s) for s in Series if s in drawn})
        self.name_the_axis(tr(_TIME if figure and figure.over_time else _DISTANCE))
        self.live_cursor.hide()
        self._dot.hide()
        points = [point for line in lines for point in line.points] or [(0.0, 0.0), (1000.0, 100.0)]
        self._reach_over(min(at for at, _ in points), max(at for at, _ in points))
        self.box.setRange(yRange=(0, max(speed for _, speed in points) * 1.12))

    def _draw_run(self, run: Run, over_time: bool) -> None:
        self._draw(Series.DRIVEN, [driven_line(run, over_time)])
        at = run.time if over_time else run.distance
        if at > self._reach[1]:  # it has been held up
            self._reach_over(self._reach[0], at * (1.01 if run.finished else 1.2))
        self.live_cursor.setPos(at)
        self._dot.setData([at, at + 1e-3], [to_kmh(run.trace[-1][1]) if run.trace else 0.0] * 2)
        self.live_cursor.setVisible(not run.finished)
        self._dot.setVisible(not run.finished)

    def _reach_over(self, low: float, high: float) -> None:
        """The operator's zoom lasts for as long as the ends of the axis stay."""
        high = max(high, low + 1)
        if (low, high) != self._reach or self.figure is None:
            self._reach = (low, high)
            self.box.setLimits(xMin=low, xMax=high, minXRange=min(5.0, high - low))
            self.box.setRange(xRange=(low, high))

    def _draw(self, series: Series, lines: Iterable[Line]) -> None:
        give_way()
        gap = [] if series is Series.LIMIT else [(nan, nan)]  # the limits of the elements join up
        points = [point for line in lines for point in (*line.points, *gap)]
        x, y = np.array(points, dtype=float).reshape(-1, 2).T
        self.lines[series].setData(x, y, connect="finite")

    def _mark_reversals(self, places: list[float]) -> None:
        for line in self._reversals:
            self.box.removeItem(line)
        pen = self.pen(colours.AMBER, 1.0, (4, 2, 1, 2))
        label = {"position": 0.3, "color": colours.AMBER, "rotateAxis": (1, 0), "fill": colours.FIELD}
        self._reversals = [
            pg.InfiniteLine(at, pen=pen, label=tr("reverses"), labelOpts=label) for at in places
        ]
        for line in self._reversals:
            line.label.setFont(small_font())
            self.box.addItem(line, ignoreBounds=True)

    def _pen(self, series: Series) -> QPen:
        colour, width, dashes = PENS[series]
        return self.pen(colours.named(colour), width, dashes)

    def _dot_pen(self) -> QPen:
        pen = self.pen(colours.ACCENT, 9)
        pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        return pen
