"""The time slider, with a mark for each alarm."""

from bisect import bisect_left

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QSlider, QToolTip

from stellwerk.desk import colours
from stellwerk.desk.replay.playhead import Playhead
from stellwerk.desk.widgets import tooltip
from stellwerk.desk.words import clock
from stellwerk.language import sentence, tr
from stellwerk.model.units import Seconds

_STEPS = 100_000
_INSET, _HANDLE, _MARK = 9, 7.0, 5.0  # pixels
_GROOVE = 21.0  # from the top


class Timeline(QSlider):
    """A click anywhere puts the handle there; one on a mark goes to that alarm."""

    def __init__(self, playhead: Playhead) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setMaximum(_STEPS)
        self.setSingleStep(_STEPS // 1000)
        self.setPageStep(_STEPS // 20)
        self.alarms: list[tuple[Seconds, str]] = []  # in order of time
        self._playhead = playhead
        self.setAccessibleName(tr("Time"))
        self.setStyleSheet("min-height: 32px")
        self.valueChanged.connect(lambda value: playhead.seek(value / _STEPS * playhead.end))
        playhead.moved.connect(self._follow)

    def place_of(self, time: Seconds) -> float:
        return _INSET + (self.width() - 2 * _INSET) * time / (self._playhead.end or 1.0)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() is Qt.MouseButton.LeftButton:
            alarm = self._alarm_at(event.position())
            self._playhead.seek(alarm[0] if alarm else self._time_at(event.position().x()))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            self._playhead.seek(self._time_at(event.position().x()))

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            alarm = self._alarm_at(QPointF(event.pos()))
            text = f"{clock(alarm[0])}  {sentence(alarm[1])}" if alarm else clock(self._time_at(event.x()))
            QToolTip.showText(event.globalPos(), tooltip(text, wrap=bool(alarm)), self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        head = self._playhead
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            played = min(head.time, head.ready)
            bars = (head.end, colours.FAINT, 1), (head.ready, colours.FAINT, 4), (played, colours.ACCENT, 6)
            for until, colour, height in bars:
                painter.setBrush(QColor(colour))
                painter.drawRect(QRectF(_INSET, _GROOVE - height / 2, self.place_of(until) - _INSET, height))
            painter.setBrush(QColor(colours.RED))
            for x in {round(self.place_of(time)) for time, _ in self.alarms}:
                painter.drawPolygon(QPolygonF([QPointF(x - _MARK, 2), QPointF(x + _MARK, 2), QPointF(x, 13)]))
            painter.setBrush(QColor(colours.INK))
            painter.setPen(QPen(QColor(colours.ACCENT if self.hasFocus() else colours.WINDOW), 2))
            painter.drawEllipse(QPointF(self.place_of(head.time), _GROOVE), _HANDLE, _HANDLE)

    def _follow(self) -> None:
        self.blockSignals(True)
        self.setValue(round(_STEPS * self._playhead.time / (self._playhead.end or 1.0)))
        self.blockSignals(False)
        self.update()

    def _time_at(self, x: float) -> Seconds:
        return self._playhead.end * min(1.0, max(0.0, (x - _INSET) / (self.width() - 2 * _INSET)))

    def _alarm_at(self, point: QPointF) -> tuple[Seconds, str] | None:
        after = bisect_left(self.alarms, (self._time_at(point.x()), ""))
        near = [(abs(self.place_of(a[0]) - point.x()), a) for a in self.alarms[max(0, after - 1) : after + 1]]
        return min(near)[1] if near and min(near)[0] <= _MARK and point.y() < _GROOVE - _HANDLE else None
