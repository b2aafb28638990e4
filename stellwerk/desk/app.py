"""Runs the desk from opening to closing, on one loop that serves Qt and the devices."""

import asyncio
import gc
import signal
import sys
from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QApplication

from stellwerk.desk.loop import DeskLoop
from stellwerk.desk.mishaps import stopping_on_errors
from stellwerk.desk.plot.loading import prepare_gently
from stellwerk.desk.theme import apply_theme
from stellwerk.desk.traffic.clock import wall_clock
from stellwerk.desk.traffic.loading import Briefing, take_up
from stellwerk.desk.window import DeskWindow
from stellwerk.files.timetable import load_timetable
from stellwerk.model.requests import SetClock, SwitchAutomatic
from stellwerk.runtime.live import LoopRailway

_THREAD_TURN = 0.0005  # s for which the journal's thread may keep the loop waiting, where Python allows 0.005


def run_desk(
    app: QApplication,
    open_railway: Callable[[], LoopRailway],
    file: Path,
    timetable: Path | None = None,
    automatic: bool = False,
) -> None:
    """Returns once the desk is closed and the trains are stopped. Raises UserError."""

    async def main() -> None:
        railway = open_railway()
        try:
            first = timetable and load_timetable(timetable, railway.layout, railway.view().trains)
            window = DeskWindow(railway, file)
        except BaseException:
            await railway.close()
            raise

        def started() -> None:
            _collect_from_now_on()
            if first:
                Briefing(window, window.link, first, take_up(window.link, first, set_clock=True)).show()
            if automatic:
                window.link.ask(SwitchAutomatic(True))

        _on_termination(window.close_wanted.set)
        await operate(window, started)

    sys.setswitchinterval(_THREAD_TURN)
    apply_theme(app)
    app.setQuitOnLastWindowClosed(False)
    with DeskLoop(app) as loop:
        asyncio.set_event_loop(loop)
        loop.run_until_complete(main())


async def operate(window: DeskWindow, started: Callable[[], None]) -> None:
    """Shows the window and serves it. However that ends, the trains are stopped before it goes."""
    railway = window.link.railway
    window.show()
    starting = asyncio.ensure_future(_start(window, started))
    closing = asyncio.ensure_future(window.close_wanted.wait())
    with stopping_on_errors(window.link):
        try:
            await asyncio.wait((starting, closing), return_when=asyncio.FIRST_COMPLETED)
            if starting.done():
                starting.result()
                await closing
        finally:
            starting.cancel()
            closing.cancel()
            await asyncio.gather(starting, closing, return_exceptions=True)
            await railway.close()
            await railway.displays.close()
            window.hide()
            await window.link.close()


async def _start(window: DeskWindow, started: Callable[[], None]) -> None:
    """Loading the plot holds up the loop. The twin waits for that, but on hardware the watchdog would not."""
    railway, plot = window.link.railway, window.plot.content
    railway.displays.tell = window.link.told.emit
    railway.displays.start()
    if railway.instructor:
        await _start_by_the_wall_clock(window)
        window.link.catch_up()  # the next frame could come after the plot has loaded
        await prepare_gently()
        plot.load()
    else:
        plot.load()
        window.stage.study.ensurePolished()  # built now, it will not hold up a stop later
        await _start_by_the_wall_clock(window)
    started()


async def _start_by_the_wall_clock(window: DeskWindow) -> None:
    window.link.ask(SetClock(wall_clock()))
    await window.link.railway.start()


def _collect_from_now_on() -> None:
    """All that is loaded by now will stay, and a full collection of it would hold up the loop."""
    gc.freeze()
    gc.enable()


def _on_termination(close: Callable[[], None]) -> None:
    """Through the loop where it can, because Python runs no signal handler while Qt waits."""
    loop = asyncio.get_running_loop()
    for number in (getattr(signal, name, None) for name in ("SIGINT", "SIGTERM", "SIGHUP")):
        if number is not None:
            try:
                loop.add_signal_handler(number, close)
            except NotImplementedError:
                signal.signal(number, lambda *_: loop.call_soon_threadsafe(close))
