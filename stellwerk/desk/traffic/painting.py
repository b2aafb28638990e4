"""Paints a train graph: distance from left to right, and time running down the page."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from math import ceil, floor

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen

from stellwerk.desk import colours
from stellwerk.desk.traffic.chart import Chart, Thread
from stellwerk.language import numeral, tr
from stellwerk.model.timetable import time_of_day
from stellwerk.model.units import Metres, Seconds
from stellwerk.traffic.graph.lines import Point

_LEFT, _TOP, _RIGHT, _BOTTOM = 46, 20, 8, 20  # pixels
_STEPS = (60, 120, 300, 600, 900, 1800, 3600)
_CENTRED = Qt.AlignmentFlag.AlignCenter
_BEYOND = 0.015  # of a ring's length, shown again past the place where it is cut


@cache
def _faded(colour: str, alpha: int) -> QColor:
    faded = QColor(colour)
    faded.setAlpha(alpha)
    return faded


def _pen(colour: str, planned: bool) -> QPen:
    if planned:
        return QPen(_faded(colour, 190), 1.0, Qt.PenStyle.DashLine)
    return QPen(QColor(colour), 2.0)


class GraphPainter:
    def __init__(self, painter: QPainter, area: QRectF, chart: Chart) -> None:
        self._painter, self._area, self._chart = painter, area, chart
        self._plot = area.adjusted(_LEFT, _TOP, -_RIGHT, -_BOTTOM)
        axis = chart.axis
        self._first, self._last = 0.0, axis.length
        if axis.ring:
            start, end = next(iter(axis.bands.values()))
            self._first, self._last = start - _BEYOND * axis.length, end + (1 + _BEYOND) * axis.length
        self._across = self._plot.width() / max(1.0, self._last - self._first)
        self._down = self._plot.height() / (chart.end - chart.start)
        font = QFont()
        font.setPixelSize(11)
        painter.setFont(font)
        self._metrics = QFontMetricsF(font)

    def paint(self) -> None:
        painter, threads = self._painter, self._chart.threads.values()
        painter.fillRect(self._area, QColor(colours.FIELD))
        self._places()
        self._times()
        self._key()
        painter.setClipRect(self._plot)
        for thread in threads:
            self._boxes(thread)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for thread in threads:
            for lines, planned in ((thread.planned, True), (thread.driven, False)):
                painter.setPen(_pen(thread.colour, planned))
                painter.drawLines([segment for line in lines for segment in self._segments(line)])
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setClipping(False)
        self._now()
        self._labels()

    def _x(self, spot: Metres) -> float:
        return self._plot.left() + (spot - self._first) * self._across

    def _y(self, time: Seconds) -> float:
        return self._plot.top() + (time - self._chart.start) * self._down

    def _laps(self, low: Metres, high: Metres) -> Sequence[Metres]:
        """The shifts that bring it into sight. On a ring, a line leaves one side and enters the other."""
        axis = self._chart.axis
        if not axis.ring:
            return (0.0,)
        laps = range(ceil((self._first - high) / axis.length), floor((self._last - low) / axis.length) + 1)
        return [lap * axis.length for lap in laps]

    def _segments(self, line: Sequence[Point]) -> Iterator[QLineF]:
        for (one, since), (other, until) in pairwise(line):
            if one == other:  # a long stand is cut to the page, or every dash of it would be worked out
                since, until = max(since, self._chart.start), min(until, self._chart.end)
            for lap in self._laps(min(one, other), max(one, other)) if since <= until else ():
                yield QLineF(self._x(one + lap), self._y(since), self._x(other + lap), self._y(until))

    def _boxes(self, thread: Thread) -> None:
        chart = self._chart
        for low, high, since, until, tracks in thread.blocked:
            fill = _faded(thread.colour, max(8, min(44, 90 // tracks)))
            top, bottom = self._y(max(since, chart.start)), self._y(min(until, chart.end))
            for lap in self._laps(low, high):
                corners = QPointF(self._x(low + lap), top), QPointF(self._x(high + lap), bottom)
                self._painter.fillRect(QRectF(*corners), fill)

    def _places(self) -> None:
        painter, plot, free = self._painter, self._plot, self._area.left()
        bands = self._chart.axis.bands.items()
        for start, end, name in sorted(
            (a + lap, b + lap, n) for n, (a, b) in bands for lap in self._laps(a, b)
        ):
            band = QRectF(QPointF(self._x(start), plot.top()), QPointF(self._x(end), plot.bottom()))
            painter.fillRect(band.adjusted(1, 0, -1, 0).intersected(plot), QColor(colours.WINDOW))
            middle, width = band.center().x(), self._metrics.horizontalAdvance(name) + 8
            left = min(middle - width / 2, self._area.right() - width)
            if plot.left() <= middle <= plot.right() and left >= free:
                painter.setPen(QColor(colours.INK))
                painter.drawText(QRectF(left, self._area.top(), width, _TOP), _CENTRED, name)
                free = left + width

    def _times(self) -> None:
        painter, chart, plot = self._painter, self._chart, self._plot
        step = next((step for step in _STEPS if step * self._down >= 26), _STEPS[-1])
        for time in range(ceil(chart.start / step) * step, floor(chart.end) + 1, step):
            y = self._y(time)
            painter.setPen(QColor(colours.RAISED))
            painter.drawLine(QLineF(plot.left(), y, plot.right(), y))
            if abs(y - self._y(chart.now)) > 12:
                painter.setPen(QColor(colours.MUTED))
                painter.drawText(QRectF(self._area.left(), y - 8, _LEFT, 16), _CENTRED, time_of_day(time)[:5])

    def _now(self) -> None:
        painter, plot, y = self._painter, self._plot, self._y(self._chart.now)
        if plot.top() <= y <= plot.bottom():
            painter.setPen(QColor(colours.INK))
            painter.drawLine(QLineF(plot.left(), y, plot.right(), y))
            painter.drawText(QRectF(self._area.left(), y - 8, _LEFT, 16), _CENTRED, tr("now"))

    def _key(self) -> None:
        painter, x, y = self._painter, self._plot.left(), self._area.bottom() - _BOTTOM / 2 + 1
        for text, planned in ((tr("planned"), True), (tr("driven"), False), (tr("blocking time"), None)):
            if planned is None:
                painter.fillRect(QRectF(x, y - 4, 20, 9), _faded(colours.INK, 60))
            else:
                painter.setPen(_pen(colours.INK, planned))
                painter.drawLine(QLineF(x, y, x + 20, y))
            painter.setPen(QColor(colours.MUTED))
            painter.drawText(QPointF(x + 26, y + 4), text)
            x += self._metrics.horizontalAdvance(text) + 42
        km = self._chart.axis.length / 1000
        length = tr("{km:.1f} km round", km=km) if self._chart.axis.ring else f"{numeral(km, '.1f')} km"
        if (left := self._plot.right() - self._metrics.horizontalAdvance(length)) > x:
            painter.drawText(QPointF(left, y + 4), length)

    def _labels(self) -> None:
        """At the end of each driven line, or as near below it as there is room."""
        painter, plot, taken = self._painter, self._plot, list[QRectF]()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for thread in self._chart.threads.values():
            if (at := self._end_of(thread)) is None:
                continue
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(thread.colour))
            painter.drawEllipse(at, 3.0, 3.0)
            width = self._metrics.horizontalAdvance(thread.label) + 6
            left = max(plot.left(), min(at.x() - width / 2, plot.right() - width))
            rows = (QRectF(left, at.y() + down, width, 14) for down in (5, 20, 35, -19, 50, -34, -49))
            fitting = (r for r in rows if plot.contains(r) and not any(map(r.intersects, taken)))
            if rect := next(fitting, None):
                taken.append(rect)
                painter.fillRect(rect, _faded(colours.FIELD, 215))
                painter.setPen(QColor(thread.colour))
                painter.drawText(rect, _CENTRED, thread.label)

    def _end_of(self, thread: Thread) -> QPointF | None:
        chart = self._chart
        if not thread.driven or thread.driven[-1][-1][1] < chart.start:
            return None
        line = thread.driven[-1]
        if not (shown := [point for point in line if point[1] <= chart.end]):
            return None
        spot, time = shown[-1][0], min(line[-1][1], chart.end)
        return QPointF(self._x(spot + next(iter(self._laps(spot, spot)), 0.0)), self._y(time))
