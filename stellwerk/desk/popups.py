"""Menus, drop-down lists and forms that leave the emergency stop working."""

from collections.abc import Callable, Sequence
from typing import TypeGuard

from PySide6.QtCore import QEvent, QMargins, QObject, QPoint, QRect, QSignalBlocker, Qt
from PySide6.QtGui import QAction, QMouseEvent, QShowEvent
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QDialog,
    QMenu,
    QPushButton,
    QStyleOptionComboBox,
    QWidget,
)

from stellwerk.desk.widgets import literal

_TRIM = 28  # pixels beside a drop-down's text, as in the style sheet; loading QStyle to ask slows the start
_FRAME = QMargins(4, 32, 4, 4)  # of a window; the true one is not known until it is on the screen


def _is_stop(widget: QWidget | None) -> TypeGuard[QPushButton]:
    return isinstance(widget, QPushButton) and widget.property("role") == "stop"


class _StopCatcher(QObject):
    """Qt spends a click outside an open popup on closing it. A click on the emergency stop must count."""

    def eventFilter(self, popup: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent) and event.type() is QEvent.Type.MouseButtonPress:
            under = QApplication.widgetAt(event.globalPosition().toPoint())
            if _is_stop(under):
                under.pressed.emit()
        return False


def keep_stop_live(popup: QWidget) -> None:
    popup.installEventFilter(_StopCatcher(popup))


class Dialog(QDialog):
    """On a small screen it opens beside the emergency stop, or else below it."""

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        owner = self.parentWidget()
        buttons = owner.window().findChildren(QPushButton) if owner and not event.spontaneous() else ()
        for stop in filter(_is_stop, buttons):
            clear = QRect(stop.mapToGlobal(QPoint()), stop.size())
            mine, room = self.geometry().marginsAdded(_FRAME), self.screen().availableGeometry()
            if not mine.intersects(clear):
                return
            if mine.width() <= clear.left() - room.left():
                mine.moveRight(clear.left() - 1)
            else:
                mine.moveTop(clear.bottom() + 1)
                mine.setBottom(min(mine.bottom(), room.bottom()))
            self.setGeometry(mine.marginsRemoved(_FRAME))


class Menu(QMenu):
    def __init__(self, parent: QWidget, title: str = "") -> None:
        super().__init__(title, parent)
        keep_stop_live(self)

    def add(self, text: str, chosen: Callable[[], object], *keys: str, ticked: bool | None = None) -> QAction:
        action = self.addAction(literal(text))
        action.setShortcuts(list(keys))  # type: ignore[call-overload,arg-type,unused-ignore]
        action.setCheckable(ticked is not None)
        action.setChecked(bool(ticked))
        action.triggered.connect(lambda: chosen())
        return action

    def add_heading(self, text: str) -> QAction:
        heading = self.addAction(literal(text))
        heading.setEnabled(False)
        return heading

    def add_submenu(self, text: str) -> "Menu":
        submenu = Menu(self, literal(text))
        self.addMenu(submenu)
        return submenu

    def empty(self) -> None:
        """``clear`` alone leaves the submenus alive."""
        for submenu in self.findChildren(QMenu, options=Qt.FindChildOption.FindDirectChildrenOnly):
            submenu.deleteLater()
        self.clear()


class Choice(QComboBox):
    """Its width does not follow its longest entry, and one that is too long ends in an ellipsis."""

    def __init__(self, name: str) -> None:
        super().__init__(minimumContentsLength=7, maxVisibleItems=14)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setAccessibleName(name)
        self._opened = False

    def initStyleOption(self, option: QStyleOptionComboBox) -> None:
        super().initStyleOption(option)
        option.currentText = self.fontMetrics().elidedText(
            option.currentText, Qt.TextElideMode.ElideRight, self.width() - _TRIM
        )

    def showPopup(self) -> None:
        if not self._opened:
            self._opened = True
            keep_stop_live(self.view().window())
        super().showPopup()

    def offer(self, choices: Sequence[str]) -> None:
        """Replaces the entries without a signal, and keeps the present choice if it is still among them."""
        if [self.itemText(n) for n in range(self.count())] != list(choices):
            chosen = self.currentText()
            with QSignalBlocker(self):
                self.clear()
                self.addItems(choices)
                self.setCurrentText(chosen)
