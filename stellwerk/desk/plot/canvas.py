"""Draws a curve, and over it what the train has really done."""

from collections.abc import Iterable
from math import nan

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPen

from stellwerk.desk import colours
from stellwerk.desk.plot.margins import Key, NameBand, small_font
from stellwerk.desk.plot.series import Line, Series, Trace, driven_line, planned_lines, sections
from stellwerk.dynamics.curve import Curve
from stellwerk.model.units import Metres, MetresPerSecond, to_kmh

_SOLID, _DASH, _DOT = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine
_PENS = {
    Series.LIMIT: (colours.GREY, 1.5, _SOLID),
    Series.HELD: (colours.YELLOW, 1.0, _DASH),
    Series.BRAKING: (colours.VIOLET, 1.2, _DOT),
    Series.ACCELERATE: (colours.GREEN, 3.0, _SOLID),
    Series.HOLD: (colours.BLUE, 3.0, _SOLID),
    Series.COAST: (colours.ACCENT, 3.0, _DASH),
    Series.BRAKE: (colours.RED, 3.0, _SOLID),
    Series.DRIVEN: (colours.WHITE, 1.0, _SOLID),
}


def _pen(series: Series) -> QPen:
    colour, width, style = _PENS[series]
    pen: QPen = pg.mkPen(colour, width=width, style=style)
    return pen


class CurvePlot(pg.GraphicsView):  # type: ignore[misc]
    """Built from pyqtgraph's parts, because its ready-made plot brings menus with modal dialogs."""

    def __init__(self) -> None:
        super().__init__(background=colours.FIELD)
        self.setAntialiasing(True)
        self._box = pg.ViewBox(enableMenu=False, defaultPadding=0)
        self._box.setMouseEnabled(x=True, y=False)
        self._key, self._names = Key(), NameBand(self._box)
        grid = pg.GraphicsLayout()
        grid.setContentsMargins(6, 4, 12, 0)
        grid.setSpacing(0)
        grid.layout.addItem(self._key, 0, 0, 1, 2)
        grid.layout.addItem(self._names, 1, 1)
        grid.addItem(self._axis("left", "Speed (km/h)"), 2, 0)
        grid.addItem(self._box, 2, 1)
        grid.addItem(self._axis("bottom", "Distance run by the head (m)"), 3, 1)
        self.setCentralItem(grid)
        self.lines = {series: pg.PlotCurveItem(pen=_pen(series), antialias=True) for series in Series}
        self.live_cursor = pg.InfiniteLine(pen=pg.mkPen(colours.ACCENT))
        self._dot = pg.PlotCurveItem(pen=self._dot_pen(), antialias=True)
        self._reversals: list[pg.InfiniteLine] = []
        for item in (*self.lines.values(), self.live_cursor, self._dot):
            self._box.addItem(item, ignoreBounds=True)
        self.show_curve(None)

    def show_curve(self, curve: Curve | None) -> None:
        """Draws the plan, and clears the run."""
        lines = list(planned_lines(curve)) if curve else []
        along = sections(curve) if curve else []
        for series in Series:
            self._draw(series, (line for line in lines if line.series is series))
        self._names.show_sections(along)
        self._mark_reversals([leg.stop for leg in curve.legs[:-1]] if curve else [])
        self._keyed = [s for s in Series if any(line.series is s for line in lines)]
        self._key.show_pens({series: _pen(series) for series in self._keyed})
        self.live_cursor.hide()
        self._dot.hide()
        top = max((speed for line in lines for _, speed in line.points), default=100.0)
        low, high = (along[0].start, along[-1].end) if along else (0.0, 1000.0)
        self._box.setLimits(xMin=low, xMax=high, minXRange=min(20.0, high - low))
        self._box.setRange(xRange=(low, high), yRange=(0, top * 1.12))

    def show_run(self, trace: Trace, distance: Metres, speed: MetresPerSecond) -> None:
        self._draw(Series.DRIVEN, [driven_line(trace, distance)])
        self.live_cursor.setPos(distance)
        self._dot.setData([distance, distance + 1e-3], [to_kmh(speed)] * 2)
        if not self.live_cursor.isVisible():
            self._key.show_pens({series: _pen(series) for series in (*self._keyed, Series.DRIVEN)})
            self.live_cursor.show()
            self._dot.show()

    def _draw(self, series: Series, lines: Iterable[Line]) -> None:
        gap = [] if series is Series.LIMIT else [(nan, nan)]  # the limits of the elements join up
        points = [point for line in lines for point in (*line.points, *gap)]
        x, y = np.array(points, dtype=float).reshape(-1, 2).T
        self.lines[series].setData(x, y, connect="finite")

    def _mark_reversals(self, places: list[Metres]) -> None:
        for line in self._reversals:
            self._box.removeItem(line)
        pen = pg.mkPen(colours.AMBER, style=Qt.PenStyle.DashDotLine)
        label = {"position": 0.3, "color": colours.AMBER, "rotateAxis": (1, 0), "fill": colours.FIELD}
        self._reversals = [pg.InfiniteLine(at, pen=pen, label="reverses", labelOpts=label) for at in places]
        for line in self._reversals:
            line.label.setFont(small_font())
            self._box.addItem(line, ignoreBounds=True)

    def _axis(self, side: str, title: str) -> pg.AxisItem:
        axis = pg.AxisItem(side, pen=colours.FAINT, textPen=colours.MUTED, linkView=self._box)
        axis.enableAutoSIPrefix(False)
        axis.setLabel(title, **{"color": colours.MUTED, "font-size": "11px"})
        axis.setStyle(tickFont=small_font(), maxTickLevel=1)
        if side == "bottom":
            axis.setHeight(34)
        axis.setGrid(45)
        axis.setZValue(-1000)
        return axis

    @staticmethod
    def _dot_pen() -> QPen:
        pen = QPen(QColor(colours.ACCENT), 9, c=Qt.PenCapStyle.RoundCap)
        pen.setCosmetic(True)
        return pen
