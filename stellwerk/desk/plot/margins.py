"""What is written above the plot: the key to its lines, and the names of the blocks."""

from collections.abc import Mapping, Sequence
from math import inf
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen
from PySide6.QtWidgets import QGraphicsWidget

from stellwerk.desk import colours
from stellwerk.dynamics.limits import Section

SMALL = 11  # pixels of lettering
_LEADING = 5
_SAMPLE = 25


def small_font(size: int = SMALL) -> QFont:
    font = QFont()
    font.setPixelSize(size)
    return font


class Key(QGraphicsWidget):
    """Flows onto further rows where the plot is narrow, and is left out where it would squash the curve."""

    def __init__(self, size: int) -> None:
        super().__init__()
        self._font, self._row = small_font(size), size + _LEADING
        self._pens: Mapping[str, QPen] = {}
        self._places: list[QPointF] = []
        self._room = inf
        self.setMinimumWidth(0)
        self.geometryChanged.connect(self._flow)

    def show_pens(self, pens: Mapping[str, QPen]) -> None:
        self._pens = pens
        self._flow()

    def keep_within(self, height: float) -> None:
        if height != self._room:
            self._room = height
            self._flow()

    def _flow(self) -> None:
        metrics = QFontMetricsF(self._font)
        x = y = 0.0
        self._places = []
        for text in self._pens:
            width = _SAMPLE + 4 + metrics.horizontalAdvance(text)
            if x and x + width > self.size().width():
                x, y = 0.0, y + self._row
            self._places.append(QPointF(x, y + self._row / 2))
            x += width + 10
        if (height := y + self._row + 3) > self._room:
            self._places, height = [], 0
        self.setMinimumHeight(height)
        self.setMaximumHeight(height)
        self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:  # type: ignore[override,unused-ignore]
        painter.setFont(self._font)
        for (text, pen), at in zip(self._pens.items(), self._places, strict=False):
            sample = QPen(pen)
            sample.setCapStyle(Qt.PenCapStyle.FlatCap)
            painter.setPen(sample)
            painter.drawLine(at, at + QPointF(_SAMPLE, 0))
            painter.setPen(QColor(colours.MUTED))
            painter.drawText(at + QPointF(_SAMPLE + 4, 4), text)


class NameBand(QGraphicsWidget):
    """One cell for each element. A name stays inside its cell, so no two can overlap."""

    def __init__(self, box: pg.ViewBox, size: int) -> None:
        super().__init__()
        self._font, self._row = small_font(size), size + _LEADING
        self._box = box
        self._sections: Sequence[Section] = ()
        self.setMinimumHeight(self._row + 2)
        self.setMaximumHeight(self._row + 2)
        box.sigXRangeChanged.connect(self._range_changed)

    def show_sections(self, sections: Sequence[Section]) -> None:
        self._sections = sections
        self.update()

    def _range_changed(self, *_: object) -> None:
        self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:  # type: ignore[override,unused-ignore]
        low, high = self._box.viewRange()[0]
        per_metre = self.size().width() / (high - low)
        metrics = QFontMetricsF(self._font)
        painter.setFont(self._font)
        painter.setPen(QColor(colours.INK))
        for section in self._sections:
            start, end = max(section.start, low), min(section.end, high)
            cell = QRectF((start - low) * per_metre, 0, (end - start) * per_metre - 1, self._row)
            if cell.width() > 0:
                painter.fillRect(cell, QColor(colours.RAISED))
                text = metrics.elidedText(section.name, Qt.TextElideMode.ElideMiddle, cell.width() - 1)
                if text == section.name or len(text) > 4:
                    painter.drawText(cell, Qt.AlignmentFlag.AlignCenter, text)
