"""The red button and its keys."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QPushButton, QWidget

from stellwerk.desk.widgets import button
from stellwerk.desk.words import STOP_KEY
from stellwerk.language import tr


def stop_button(owner: QWidget, stop: Callable[[], object]) -> QPushButton:
    """Its keys work in every window of the process."""
    made = button(
        f" {tr('EMERGENCY STOP')}  {STOP_KEY}", stop, "stop", "stop", tr("Stop every train at once")
    )
    made.setIconSize(QSize(20, 20))
    made.clicked.disconnect()
    made.pressed.connect(stop)  # on the way down, and even if the pointer then slips off
    keys = QShortcut(owner)
    keys.setContext(Qt.ShortcutContext.ApplicationShortcut)
    keys.setKeys(
        [QKeySequence(held + key) for held in ("", "Shift+", "Ctrl+") for key in (STOP_KEY, "Pause")]
    )
    keys.activated.connect(stop)
    return made
