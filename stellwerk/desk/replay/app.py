"""Runs the replay window. It opens neither a device nor the state folder, and never writes to the journal."""

import gc
import signal

from PySide6.QtWidgets import QApplication

from stellwerk.desk.replay.lifeline import pull
from stellwerk.desk.replay.window import ReplayWindow
from stellwerk.desk.theme import follow_preferences
from stellwerk.journal.reel import Shelf


def run_replay(app: QApplication, shelf: Shelf, run: int | None, from_a_desk: bool = False) -> None:
    """Returns once the window is closed. Raises UserError."""
    follow_preferences(app)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python runs no handler while Qt waits
    window = ReplayWindow(shelf, run, pull if from_a_desk else None)
    window.showMaximized()
    gc.freeze()
    gc.enable()
    app.exec()
