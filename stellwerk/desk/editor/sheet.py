"""The part of the grid that is in sight, and the strokes that all drawing on it is made of."""

from collections.abc import Iterable

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPixmap

from stellwerk.desk import colours
from stellwerk.editing.lines import Box
from stellwerk.model.panel import Point, Polyline
from stellwerk.model.value import value

_LONGEST = 80  # letters
_CELL = 64  # pixels
_CENTRED = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip


@value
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
        self._lettering = (0, False)
        device = painter.device()
        ratio = device.devicePixelRatioF() if isinstance(device, QPixmap) else 1.0
        self._sight = QRectF(0, 0, device.width() / ratio, device.height() / ratio)
        self._taken: dict[tuple[int, int], list[QRectF]] = {}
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
        self.text((x, y), "×" if fatal else "!", colours.PANEL, 11, bold=True)

    def text(self, at: Point, text: str, colour: str, size: int = 12, *, bold: bool = False) -> None:
        self._write(self._room(at, text := self._lettered(text, size, bold), size), text, colour)

    def label(
        self, places: Iterable[Point], text: str, colour: str, size: int = 12, *, bold: bool = False
    ) -> bool:
        """At the first place where it covers nothing, if there is one. Places wholly in sight come first."""
        text = self._lettered(text, size, bold)
        rooms = [self._room(place, text, size) for place in places]
        for room in sorted(rooms, key=lambda room: not self._sight.contains(room)):
            if not any(
                room.intersects(other) for cell in _cells(room) for other in self._taken.get(cell, ())
            ):
                self._write(room, text, colour)
                return True
        return False

    def tag(self, at: Point, text: str, fill: str) -> None:
        """A name on a plate."""
        room = self._room(at, text := self._lettered(text, 11, True), 11).adjusted(-3, -1, 3, 1)
        self._ink(colours.PANEL, fill)
        self.painter.drawRoundedRect(room, 3, 3)
        self._write(room, text, colours.PANEL)

    def reserve(self, one: Point, other: Point, margin: float) -> None:
        room = QRectF(self.lens.pixel(one), self.lens.pixel(other)).normalized()
        self._take(room.adjusted(-margin, -margin, margin, margin))

    def _lettered(self, text: str, size: int, bold: bool) -> str:
        if (size, bold) != self._lettering:
            self._lettering, font = (size, bold), self.painter.font()
            font.setPixelSize(size)
            font.setBold(bold)
            self.painter.setFont(font)
        return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"

    def _room(self, at: Point, text: str, size: int) -> QRectF:
        room = QRectF(0, 0, self.painter.fontMetrics().horizontalAdvance(text) + 4, size + 1)
        room.moveCenter(self.lens.pixel(at))
        return room

    def _write(self, room: QRectF, text: str, colour: str) -> None:
        self._take(room)
        self.painter.setPen(QColor(colour))
        self.painter.drawText(room, _CENTRED, text)

    def _take(self, room: QRectF) -> None:
        for cell in _cells(room):
            self._taken.setdefault(cell, []).append(room)

    def _ink(self, rim: str, fill: str | None) -> None:
        self.painter.setPen(QPen(QColor(rim), 1.5))
        self.painter.setBrush(QColor(fill) if fill else Qt.BrushStyle.NoBrush)


def _cells(room: QRectF) -> list[tuple[int, int]]:
    left, top, right, bottom = (
        int(edge // _CELL) for edge in (room.left(), room.top(), room.right(), room.bottom())
    )
    return [(x, y) for x in range(left, right + 1) for y in range(top, bottom + 1)]
