"""How each kind of text on the panel is measured and painted. Text keeps a readable size at every zoom."""

from __future__ import annotations

from enum import Enum
from functools import lru_cache
from math import ceil
from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen

from stellwerk.desk import colours

_WIDEST = 26  # in font sizes: a sentence wraps here, and a name is cut short
_LONG_WORD = 3  # font sizes
_CENTRED = int(Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextSingleLine)
_WRAPPED = int(Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap)


class Face(NamedTuple):
    """Colours go by their names in the palette."""

    ink: str
    size: float = 1.0  # times the size of a block's name
    bold: bool = False
    paper: str | None = None
    edge: str | None = None
    wraps: bool = False
    italic: bool = False


class Style(Enum):
    CAPTION = Face("INK", 1.45, bold=True)
    BLOCK = Face("NAME")
    POINTS = Face("SMALL_NAME", 0.87)
    SIGNAL = Face("SMALL_NAME", 0.82, italic=True)
    SENSOR = Face("SENSOR_NAME", 0.78)
    UNCOUPLER = Face("ACCENT", 0.85)
    TRAIN = Face("INK", 1.0, True, "TAG", "GREY")
    RUNNING = Face("PANEL", 1.0, True, "INK", "INK")
    SELECTED = Face("PANEL", 1.0, True, "ACCENT", "ACCENT")
    TROUBLED = Face("WHITE", 1.0, True, "STOP_DEEP", "RED")
    MARK = Face("ACCENT", 0.95, True, "NEWS", "ACCENT")
    COUNT = Face("ACCENT", 0.8, True, "NEWS", "HALO_EDGE")
    NEIGHBOUR = Face("NAME", 0.85, False, "WINDOW", "PLATFORM")
    CUT_OFF = Face("ON_AMBER", 0.85, False, "DARK_AMBER", "AMBER")
    WAITING = Face("ON_AMBER", 1.0, False, "DARK_AMBER", "AMBER", wraps=True)
    GUIDE = Face("INK", 1.1, True, "DARK_ACCENT", "ACCENT", wraps=True)
    REFUSAL = Face("ON_RED", 1.0, False, "DARK_RED", "RED", wraps=True)


def text_size(scale: float) -> int:
    """The pixel size of a block's name at so many pixels for each grid unit."""
    return round(min(18.0, max(10.0, min(15.0, scale * 0.85), scale * 0.66)))


@lru_cache(maxsize=128)
def _font(style: Style, size: int) -> QFont:
    font = QFont()
    font.setPixelSize(max(12 if style.value.wraps else 9, round(size * style.value.size)))
    font.setBold(style.value.bold)
    font.setItalic(style.value.italic)
    return font


@lru_cache(maxsize=8192)
def measure(text: str, style: Style, size: int) -> tuple[str, float, float]:
    """The text as it is shown, and its width and height in pixels."""
    font, face = _font(style, size), style.value
    metrics, widest = QFontMetricsF(font), _WIDEST * font.pixelSize()
    if face.wraps:
        whole = metrics.horizontalAdvance(text)
        even = whole / max(1, ceil(whole / widest)) + _LONG_WORD * font.pixelSize()  # lines of like length
        ink = metrics.boundingRect(QRectF(0, 0, even, 1000), _WRAPPED, text)
        return text, ink.width() + 16, ink.height() + 8
    if style is not Style.CAPTION:
        text = metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, widest)
    width, height = metrics.horizontalAdvance(text), metrics.height()
    return (text, width + 10, height + 2) if face.paper else (text, width + 3, height - 2)


def write(painter: QPainter, rect: QRectF, text: str, style: Style, size: int) -> None:
    face = style.value
    if face.paper and face.edge:
        painter.setPen(QPen(QColor(colours.named(face.edge)), 1))
        painter.setBrush(QColor(colours.named(face.paper)))
        painter.drawRoundedRect(rect.adjusted(0.5, 0.5, -0.5, -0.5), 3, 3)
    painter.setPen(QColor(colours.named(face.ink)))
    painter.setFont(_font(style, size))
    flags = _WRAPPED if face.wraps else _CENTRED | Qt.TextFlag.TextDontClip
    painter.drawText(rect.adjusted(7, 0, -7, 0) if face.wraps else rect, flags, measure(text, style, size)[0])
