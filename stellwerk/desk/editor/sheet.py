"""The part of the grid that is in sight, and the strokes that all drawing on it is made of."""

from collections.abc import Iterable
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPen

from stellwerk.desk import colours
from stellwerk.editing.lines import Box
from stellwerk.model.panel import Point, Polyline


@dataclass(frozen=True, slots=True)
class Lens:
    zoom: float = 14.0  # pixels to a grid unit
    left: float = -4.0
    top: float = -16.0

    def pixel(self, point: Point) -> QPointF:
        return QPointF((point[0] - self.left) * self.zoom, (point[1] - self.top) * self.zoom)

    def point(self, pixel: QPointF) -> Point:
        return self.left + pixel.x() / self.zoom, self.top + pixel.y() / self.zoom

    def box(self, width: float, height: float) -> Box:
        return self.left, self.top, self.left + width / self.zoom, self.top + height / self.zoom


class Sheet:
    """Places are on the grid; widths and sizes are in pixels."""

    def __init__(self, painter: QPainter, lens: Lens) -> None:
        self.painter, self.lens = painter, lens
        self.track = min(5.0, max(1.0, lens.zoom * 0.28))
        self._font = painter.font()
        self._written: dict[int, list[QRectF]] = {}
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, lens.zoom > 3)

    def lines(self, lines: Iterable[Polyline], colour: str, width: float, dashed: bool = False) -> None:
        pen = QPen(QColor(colour), width, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        self.painter.setPen(pen)
        for line in lines:
            self.painter.drawPolyline([self.lens.pixel(point) for point in line])

    def dot(self, at: Point, radius: float, rim: str, fill: str | None = None) -> None:
        self._ink(rim, fill)
        self.painter.drawEllipse(self.lens.pixel(at), radius, radius)

    def square(self, at: Point, radius: float, rim: str, fill: str | None = None) -> None:
        self._ink(rim, fill)
        centre = self.lens.pixel(at)
        self.painter.drawRect(QRectF(centre.x() - radius, centre.y() - radius, 2 * radius, 2 * radius))

    def polygon(self, corners: Polyline, rim: str, fill: str | None) -> None:
        self._ink(rim, fill)
        self.painter.drawPolygon([self.lens.pixel(point) for point in corners])

    def badge(self, at: Point, fatal: bool) -> None:
        """An error is a disc with a cross, and a warning a triangle with an exclamation mark."""
        x, y = at[0], at[1] + 16 / self.lens.zoom
        if fatal:
            self.dot((x, y), 8, colours.PANEL, colours.RED)
        else:
            size = 10 / self.lens.zoom
            corners = ((x, y - size * 1.1), (x + size, y + size * 0.7), (x - size, y + size * 0.7))
            self.polygon(corners, colours.PANEL, colours.AMBER)
        self.text((x, y), "✕" if fatal else "!", colours.PANEL, 11, bold=True)

    def text(
        self, at: Point, text: str, colour: str, size: int = 12, *, bold: bool = False, yielding: bool = False
    ) -> None:
        """A ``yielding`` text is left out where another has been written."""
        font = QFont(self._font)
        font.setPixelSize(size)
        font.setBold(bold)
        self.painter.setFont(font)
        text = self.painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, 25 * size)
        room = QRectF(0, 0, self.painter.fontMetrics().horizontalAdvance(text) + 4, size + 1)
        room.moveCenter(self.lens.pixel(at))
        row = int(room.center().y() // 20)
        near = (other for each in (row - 1, row, row + 1) for other in self._written.get(each, ()))
        if not (yielding and any(room.intersects(other) for other in near)):
            self._written.setdefault(row, []).append(room)
            self.painter.setPen(QColor(colour))
            self.painter.drawText(room, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, text)

    def _ink(self, rim: str, fill: str | None) -> None:
        self.painter.setPen(QPen(QColor(rim), 1.5))
        self.painter.setBrush(QColor(fill) if fill else Qt.BrushStyle.NoBrush)
