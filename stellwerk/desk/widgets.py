"""Small widgets. Names come from users' files, so each of these shows its text as it is, never as markup."""

from collections.abc import Callable, Sequence
from functools import cache
from html import escape

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QAction, QIcon, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMenu,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from stellwerk.files.shipped import RESOURCES


@cache
def icon(name: str) -> QIcon:
    return QIcon(str(RESOURCES / "icons" / f"{name}.svg"))


def tooltip(text: str) -> str:
    """Qt guesses whether a tooltip is markup, so it is always given markup."""
    return f"<p style='white-space: pre-wrap'>{escape(text)}</p>" if text else ""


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
        made.setIcon(icon(symbol))
    made.clicked.connect(lambda: pressed())
    return made


def add_action(menu: QMenu, text: str, chosen: Callable[[], object], *keys: str) -> QAction:
    action = menu.addAction(literal(text))
    action.setShortcuts(list(keys))  # type: ignore[call-overload,arg-type,unused-ignore]
    action.triggered.connect(lambda: chosen())
    return action


def add_heading(menu: QMenu, text: str) -> None:
    menu.addAction(literal(text)).setEnabled(False)


def clear_menu(menu: QMenu) -> None:
    """QMenu.clear() alone leaves the submenus alive."""
    for submenu in menu.findChildren(QMenu, options=Qt.FindChildOption.FindDirectChildrenOnly):
        submenu.deleteLater()
    menu.clear()


def set_role(widget: QWidget, role: str) -> None:
    """The style sheet picks colours by role."""
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        widget.update()


def combo(name: str) -> QComboBox:
    """Its width does not follow its longest entry."""
    box = QComboBox(minimumContentsLength=7)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setAccessibleName(name)
    return box


def offer(box: QComboBox, choices: Sequence[str]) -> None:
    """Replaces the entries without a signal, and keeps the present choice if it is still among them."""
    if [box.itemText(n) for n in range(box.count())] != list(choices):
        chosen = box.currentText()
        with QSignalBlocker(box):
            box.clear()
            box.addItems(choices)
            box.setCurrentText(chosen)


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


class Line(QLabel):
    """One line of text that is cut short rather than widen its window. Its tooltip holds all of it."""

    def __init__(self, text: str = "", role: str = "") -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self.say(text)

    def say(self, text: str) -> None:
        if text != self.text():
            self.setText(text)
            self.setToolTip(tooltip(text))

    def minimumSizeHint(self) -> QSize:
        return QSize(40, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        room = self.contentsRect()
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, room.width())
        with QPainter(self) as painter:
            painter.drawText(room, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, text)
