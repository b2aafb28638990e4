"""Drawing as data. A look is a list of strokes, so the scene and the legend draw the very same thing."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QPainter, QPainterPath, QPen, QPolygonF, QTransform

from stellwerk.desk.panel.geometry import Pose
from stellwerk.model.panel import Point, Polyline


class Stroke(NamedTuple):
    path: QPainterPath
    pen: QPen
    brush: QBrush


@cache
def _pen(colour: str, width: float, dashes: tuple[float, ...], rounded: bool) -> QPen:
    cap = Qt.PenCapStyle.RoundCap if rounded else Qt.PenCapStyle.FlatCap
    pen = QPen(QColor(colour), width, c=cap, j=Qt.PenJoinStyle.RoundJoin)
    if dashes:
        pen.setDashPattern([dash / width for dash in dashes])
    return pen


_NO_PEN, _NO_BRUSH = QPen(Qt.PenStyle.NoPen), QBrush()


def _path(lines: Iterable[Polyline]) -> QPainterPath:
    path = QPainterPath()
    for line in lines:
        path.addPolygon(QPolygonF([QPointF(*point) for point in line]))
    return path


def drawn(
    lines: Iterable[Polyline],
    colour: str,
    width: float,
    dashes: tuple[float, ...] = (),
    rounded: bool = False,
) -> Stroke:
    """``dashes`` are the lengths of dash and gap, in grid units."""
    return Stroke(_path(lines), _pen(colour, width, dashes, rounded), _NO_BRUSH)


def filled(outlines: Iterable[Polyline], colour: str) -> Stroke:
    return Stroke(_path(outlines), _NO_PEN, QBrush(QColor(colour)))


def discs(centres: Iterable[Point], colour: str, radius: float) -> Stroke:
    path = QPainterPath()
    for centre in centres:
        path.addEllipse(QPointF(*centre), radius, radius)
    return Stroke(path, _NO_PEN, QBrush(QColor(colour)))


def lettered(text: str, at: Point, colour: str, height: float) -> Stroke:
    """Upright text that is part of a symbol and grows with it."""
    font = QFont()
    font.setPixelSize(40)
    font.setBold(True)
    path = QPainterPath()
    path.addText(0, 0, font, text)
    ink = path.boundingRect()
    scale = height / max(1.0, ink.height())
    move = QTransform().translate(*at).scale(scale, scale).translate(-ink.center().x(), -ink.center().y())
    return Stroke(move.map(path), _NO_PEN, QBrush(QColor(colour)))


def shape(pose: Pose, *corners: Point) -> Polyline:
    """Corners given as (ahead, to the right) of a pose."""
    return tuple(pose.point(*corner) for corner in corners)


def oblong(pose: Pose, back: float, front: float, half_width: float) -> Polyline:
    return shape(pose, (back, -half_width), (front, -half_width), (front, half_width), (back, half_width))


def diamond(at: Point, radius: float) -> Polyline:
    return shape(Pose(*at, 1, 0), (radius, 0), (0, radius), (-radius, 0), (0, -radius), (radius, 0))


def paint(painter: QPainter, strokes: Iterable[Stroke]) -> None:
    for path, pen, brush in strokes:
        painter.setPen(pen)
        painter.setBrush(brush)
        painter.drawPath(path)
