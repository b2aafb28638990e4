"""What lies over a panel that cannot be trusted. It is plain from afar, and without colour."""

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from stellwerk.desk import colours

_DIMMING = 170  # of 255
_BAND = 112  # pixels


class Veil(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.words = ("", "")
        self._bad = False

    def say(self, headline: str, sentence: str, *, bad: bool) -> None:
        if (headline, sentence) != self.words:
            self.words, self._bad = (headline, sentence), bad
            self.setAccessibleName(f"{headline}. {sentence}")
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        dark, bright = (colours.DARK_RED, colours.RED) if self._bad else (colours.DARK_AMBER, colours.AMBER)
        dimming = QColor(colours.PANEL)
        dimming.setAlpha(_DIMMING)
        band = QRect(0, 0, self.width(), _BAND)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), dimming)
            painter.fillRect(self.rect(), QBrush(QColor(colours.BORDER), Qt.BrushStyle.BDiagPattern))
            painter.fillRect(band, QColor(dark))
            painter.fillRect(0, _BAND, self.width(), 4, QColor(bright))
            painter.setPen(QColor(colours.STARK))
            places = band.adjusted(12, 8, -12, -48), band.adjusted(12, 62, -12, -4)
            for text, place, size in zip(self.words, places, (38, 16), strict=True):
                font = self.font()
                font.setPixelSize(size)
                font.setBold(size > 16)
                painter.setFont(font)
                painter.drawText(place, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, text)
