"""Starts Qt, or says why it cannot start. Imports Qt only once it is called."""

from __future__ import annotations

import builtins
import ctypes
import os
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, cast

from stellwerk.model.errors import UserError

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

_WITHOUT_WINDOW = "`stellwerk run SCENARIO` runs the railway without a window."
_BAD_INPUT = 2


def application(*, offscreen: bool = False) -> QApplication:
    """The one application object. ``offscreen`` is for drawing into files, which needs no display."""
    try:
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        raise UserError(
            f"{_missing_library(error) or f'Qt cannot be loaded: {error}.'} {_WITHOUT_WINDOW}"
        ) from error
    _unhook_imports()
    if existing := QApplication.instance():
        return cast(QApplication, existing)
    named = any(os.environ.get(key) for key in ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY"))
    if not (offscreen or named or sys.platform in ("win32", "darwin")):
        raise UserError(f"There is no display to open the desk on. {_WITHOUT_WINDOW}")
    return _open(["stellwerk", "-platform", "offscreen"] if offscreen else ["stellwerk"])


def _unhook_imports() -> None:
    """PySide reads the source of every module that is imported after it, for switches that we do not use."""
    if getattr(builtins.__import__, "__name__", "") == "__feature_import__":
        builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)


def _open(arguments: list[str]) -> QApplication:
    """Qt aborts the process when no platform starts, so the only way out is from its message handler."""
    from PySide6.QtCore import QtMsgType, qInstallMessageHandler
    from PySide6.QtWidgets import QApplication

    def on_message(kind: QtMsgType, _context: object, _text: str) -> None:
        if kind == QtMsgType.QtFatalMsg:
            print(_why_no_platform(), _WITHOUT_WINDOW, file=sys.stderr, flush=True)
            os._exit(_BAD_INPUT)

    previous = qInstallMessageHandler(on_message)
    try:
        return QApplication(arguments)
    finally:
        qInstallMessageHandler(previous)  # type: ignore[arg-type,unused-ignore]


def _why_no_platform() -> str:
    from PySide6.QtCore import QLibraryInfo

    platform = os.environ.get("QT_QPA_PLATFORM") or "xcb"
    plugin = Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath), "platforms", f"libq{platform}.so")
    if plugin.is_file():
        try:
            ctypes.CDLL(str(plugin))
        except OSError as error:
            if missing := _missing_library(error):
                return missing
    if display := platform == "xcb" and (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        return f'The display "{display}" cannot be opened.'
    return f'There is no display that Qt\'s platform "{platform}" can open.'


def _missing_library(error: Exception) -> str | None:
    found = re.search(r"(lib[\w.+-]+): cannot open shared object", str(error))
    return found and f"Qt needs the system library {found[1]}, which is not installed."
