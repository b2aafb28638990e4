"""Small widgets. Names come from users' files, so each of these shows its text as it is, never as markup."""

from collections.abc import Callable
from functools import cache
from html import escape

from PySide6.QtCore import QBuffer, QSize, Qt, QTimer
from PySide6.QtGui import QHideEvent, QIcon, QImageReader, QPainter, QPaintEvent, QPixmap, QShowEvent
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from stellwerk.desk import colours
from stellwerk.files.shipped import RESOURCES

_DRAWN_IN = colours.PALETTES["dark"]["ICON"]
_ICON_PIXELS = QSize(64, 64)

SMALLEST_WINDOW = 960, 500  # fits a Full HD screen at 200 %, with a title bar
ROOMY = 1200  # pixels; a narrower window does without its ornaments


def icon(name: str, ink: str | None = None) -> QIcon:
    return _icon(name, ink or colours.ICON)


@cache
def _icon(name: str, ink: str) -> QIcon:
    file = RESOURCES / "icons" / f"{name}.svg"
    if ink == _DRAWN_IN or _DRAWN_IN not in (drawing := file.read_text(encoding="utf-8")):
        return QIcon(str(file))
    buffer = QBuffer()
    buffer.setData(drawing.replace(_DRAWN_IN, ink).encode())
    reader = QImageReader(buffer, b"svg")
    reader.setScaledSize(_ICON_PIXELS)
    return QIcon(QPixmap.fromImage(reader.read()))


def tooltip(text: str, *, wrap: bool = True) -> str:
    """Qt guesses whether a tooltip is markup, so it is always given markup."""
    return f"<p style='white-space: {'pre-wrap' if wrap else 'pre'}'>{escape(text)}</p>" if text else ""


def literal(text: str) -> str:
    """For a menu or a button, where & marks a key and a tab starts the shortcut."""
    return text.replace("&", "&&").replace("\t", " ")


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    made = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    made.setProperty("role", role)
    return made


def button(
    text: str, pressed: Callable[[], object], symbol: str = "", role: str = "", tip: str = ""
) -> QPushButton:
    made = QPushButton(literal(text))
    made.setProperty("role", role)
    made.setAutoDefault(False)
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # so that a stray space bar presses nothing again
    made.setToolTip(tooltip(tip))
    made.setAccessibleName(text or tip)
    if symbol:
        made.setProperty("bare", not text)
        made.setIcon(icon(symbol))
    made.clicked.connect(lambda: pressed())
    return made


def set_role(widget: QWidget, role: str) -> None:
    """The style sheet picks colours by role."""
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        widget.update()


def row(*parts: QWidget | None, grow: QWidget | None = None) -> QHBoxLayout:
    """None is a space that takes up what is left."""
    layout = QHBoxLayout()
    layout.setSpacing(6)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        else:
            layout.addWidget(part, int(part is grow))
    return layout


def column(
    owner: QWidget, *parts: QWidget | QLayout, margin: int = 6, grow: QWidget | None = None
) -> QVBoxLayout:
    layout = QVBoxLayout(owner)
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(margin)
    for part in parts:
        if isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part, int(part is grow))
    return layout


class Looking(QWidget):
    """For what announces no change: it looks again and again, but only while it is in sight."""

    def __init__(self, every_ms: int) -> None:
        super().__init__()
        self._timer = QTimer(self, interval=every_ms)
        self._timer.timeout.connect(self.look)

    def look(self) -> None:
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        self.look()
        self._timer.start()

    def hideEvent(self, event: QHideEvent) -> None:
        self._timer.stop()


class Line(QLabel):
    """One line of text that is cut short rather than widen its window. Its tooltip holds all of it."""

    def __init__(self, text: str = "", role: str = "") -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self._passing = ""
        self.say(text)

    def say(self, text: str) -> None:
        if text != self.text():
            self._passing = ""
            self.setText(text)
            self.setToolTip(tooltip(text))

    def say_in_place(self, text: str) -> None:
        """For a text that keeps changing: ``say`` has the whole window laid out again."""
        if text != self.text():
            self._passing = text
            self.setToolTip(tooltip(text))
            self.update()

    def text(self) -> str:
        return self._passing or super().text()

    def minimumSizeHint(self) -> QSize:
        return QSize(40, super().minimumSizeHint().height())

    def shown(self) -> str:
        """A last part after a dot is left out whole, since a figure that is cut would read as another."""
        width = self.contentsRect().width()
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, width)
        return text if text == self.text() else text.rsplit("  ·", 1)[0]

    def paintEvent(self, event: QPaintEvent) -> None:
        flags = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine
        with QPainter(self) as painter:
            painter.drawText(self.contentsRect(), flags, self.shown())
