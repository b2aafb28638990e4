"""Keeps the names on the docks' tabs whole."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabBar

from stellwerk.desk.widgets import ROOMY

_OWN = Qt.FindChildOption.FindDirectChildrenOnly
_TIGHT = "QTabBar{font-size:11px}QTabBar::tab{padding-left:3px;padding-right:3px}"


class TabRoom(QTimer):
    """Widens a group whose tabs do not fit, at the cost of those with room to spare."""

    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self.setSingleShot(True)
        self._window = window
        self.timeout.connect(self._share)

    def soon(self) -> None:
        """Once Qt has laid the window out."""
        self.start()

    def _share(self) -> None:
        bars = [bar for bar in self._window.findChildren(QTabBar, options=_OWN) if bar.isVisible()]
        tight = _TIGHT if self._window.width() < ROOMY else ""
        for bar in bars:
            if bar.styleSheet() != tight:
                bar.setStyleSheet(tight)
            bar.setElideMode(Qt.TextElideMode.ElideNone)
            bar.setUsesScrollButtons(True)  # where nothing helps
        if all(bar.sizeHint().width() <= bar.width() for bar in bars):
            return
        needs = {
            dock: max(bar.sizeHint().width(), dock.minimumSizeHint().width())
            for bar in bars
            for dock in self._window.findChildren(QDockWidget, options=_OWN)
            if dock.isVisible() and dock.x() == bar.x() and bar.y() == bars[0].y() and dock.y() > bar.y()
        }
        if needs:
            spare = sum(dock.width() - need for dock, need in needs.items()) // len(needs)
            widths = [need + spare for need in needs.values()]
            self._window.resizeDocks(list(needs), widths, Qt.Orientation.Horizontal)
