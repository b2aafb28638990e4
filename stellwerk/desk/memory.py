"""Ties a window of the desk to the preferences, and hands its contents on when it is rebuilt."""

from __future__ import annotations

import asyncio
from contextlib import suppress
from typing import TYPE_CHECKING, Any
from zlib import crc32

from PySide6.QtCore import QByteArray, Qt, QTimer

from stellwerk.desk.preferences import preferences
from stellwerk.language import tr
from stellwerk.model.errors import UserError

if TYPE_CHECKING:
    from stellwerk.desk.window import DeskWindow

_LOOK_MS = 300
_QUIET_LOOKS = 3  # so that the devices have settled too


def _packed(state: QByteArray) -> str:
    return bytes(state.toBase64().data()).decode()


def _unpacked(text: str) -> QByteArray:
    return QByteArray.fromBase64(text.encode(errors="ignore"))


class Memory:
    def __init__(self, window: DeskWindow) -> None:
        self._window, self._link = window, window.link
        self._preferences = preferences()
        self._quiet = 0
        self._look = QTimer(window, interval=_LOOK_MS)
        self._look.timeout.connect(self._rebuild_once_quiet)

    def restore(self) -> None:
        """Puts the window and its docks as they were left. Desks on a joint twin place themselves."""
        window, choices = self._window, self._preferences.now
        if choices.geometry and not window.shares_the_screen:
            window.restoreGeometry(_unpacked(choices.geometry))
            if window.isMaximized():  # Qt leaves room for a title bar, even where no window manager draws one
                window.setGeometry(window.screen().availableGeometry())
                window.setWindowState(Qt.WindowState.WindowMaximized)
        for entry in choices.docks:
            mark, _, state = entry.partition(" ")
            if mark == self._mark():
                window.restoreState(_unpacked(state))
        for dock in window.docks:
            dock.set_movable(False)

    def note_layout(self) -> None:
        if not self._window.layouts.opening.trial:
            self._preferences.note_layout(self._link.file)
            self._link.start(self._save_quietly())

    def leave(self) -> None:
        self._look.stop()
        if not self._window.rebuild_wanted:
            self.note_window()
            self._link.start(self._save_quietly())

    def note_window(self) -> None:
        window, mark = self._window, self._mark()
        others = (entry for entry in self._preferences.now.docks if not entry.startswith(mark))
        self._preferences.change(docks=(f"{mark} {_packed(window.stage.docks_state)}", *others))
        if not window.shares_the_screen:
            self._preferences.change(geometry=_packed(window.saveGeometry()))

    def choose(self, **choices: Any) -> None:
        """If that cannot be saved, the hint line says so."""
        self._preferences.change(**choices)
        self._link.start(asyncio.to_thread(self._preferences.save))

    def welcomed(self) -> None:
        self._preferences.change(welcomed=True)
        self._link.start(self._save_quietly())

    def redress(self, **choices: Any) -> None:
        """Building a window holds up the loop. The twin waits for that, but a real train would not."""
        if self._preferences.now == self._preferences.now._replace(**choices):
            return
        self._preferences.change(**choices)
        if self._link.railway.instructor:
            self._window.rebuild()
        else:
            self._quiet = 0
            self._look.start()
            if self._link.railway.box.at_work:
                self._link.told.emit(tr("The desk will change once no train moves or is due to."), False)

    def _rebuild_once_quiet(self) -> None:
        self._quiet = 0 if self._link.railway.box.at_work else self._quiet + 1
        if self._quiet >= _QUIET_LOOKS:
            self._look.stop()
            self._window.rebuild()

    def _mark(self) -> str:
        """Layouts and modes differ in their docks, and an arrangement fits only its own."""
        names = sorted(dock.objectName() for dock in self._window.docks)
        return f"{crc32(repr((names, self._link.commissioning)).encode()):08x}"

    async def _save_quietly(self) -> None:
        with suppress(UserError):
            await asyncio.to_thread(self._preferences.save)


def take_over(window: DeskWindow, former: DeskWindow) -> None:
    """Straight after the new window has been built, before either has drawn another frame."""
    window.link.take_over(former.link)
    window.link.start(window.log.content.model.take_over(former.log.content.model))
    window.restoreGeometry(former.saveGeometry())
    window.memory.choose()
