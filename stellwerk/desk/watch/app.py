"""Runs the watcher's window. It makes no box, and opens neither a device nor the state folder."""

import asyncio
import signal
from collections.abc import Sequence
from contextlib import suppress

from PySide6.QtWidgets import QApplication

from stellwerk.desk.loop import DeskLoop
from stellwerk.desk.theme import follow_preferences
from stellwerk.desk.watch.window import WatchWindow
from stellwerk.model.layout import Layout
from stellwerk.model.wiring import Mqtt
from stellwerk.runtime.displays.watcher import Watcher


def run_watch(app: QApplication, broker: Mqtt, boxes: Sequence[str], own: Layout | None) -> None:
    """Returns once the window is closed. Raises UserError."""

    async def main() -> None:
        watcher = Watcher(broker, boxes)
        try:
            window = WatchWindow(watcher, own)
            for name in ("SIGINT", "SIGTERM", "SIGHUP"):
                with suppress(NotImplementedError, AttributeError):  # Windows has only KeyboardInterrupt
                    loop.add_signal_handler(getattr(signal, name), window.close_wanted.set)
            window.show()
            await window.close_wanted.wait()
        finally:
            await watcher.close()

    follow_preferences(app)
    app.setQuitOnLastWindowClosed(False)
    with DeskLoop(app) as loop:
        asyncio.set_event_loop(loop)
        loop.run_until_complete(main())
