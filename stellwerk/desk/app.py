"""Runs the desk from opening to closing, on one loop that serves Qt and the devices."""

import asyncio
import signal
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QApplication

from stellwerk.desk.garbage import Sweeper
from stellwerk.desk.loop import DeskLoop
from stellwerk.desk.memory import take_over
from stellwerk.desk.mishaps import stopping_on_errors
from stellwerk.desk.opening import Opening
from stellwerk.desk.plot.loading import prepare_gently
from stellwerk.desk.theme import follow_preferences
from stellwerk.desk.traffic.clock import wall_clock
from stellwerk.desk.traffic.loading import Briefing, read_timetable, take_up
from stellwerk.desk.window import DeskWindow
from stellwerk.model.errors import UserError
from stellwerk.model.requests import SetClock, SwitchAutomatic

_LOOK_AGAIN = 0.1  # s
_THREAD_TURN = 0.0005  # s for which the journal's thread may keep the loop waiting, where Python allows 0.005


def run_desk(
    app: QApplication, opening: Opening, timetable: Path | None = None, automatic: bool = False
) -> None:
    """Returns once the desk is closed and the trains are stopped. Raises UserError."""
    sys.setswitchinterval(_THREAD_TURN)
    follow_preferences(app)
    app.setQuitOnLastWindowClosed(False)
    sweeper = Sweeper(lambda: any(window.link.railway.box.at_work for window in _windows()), app)
    with DeskLoop(app) as loop:
        asyncio.set_event_loop(loop)
        _on_termination(loop)
        loop.run_until_complete(serve(opening, sweeper.begin, timetable, automatic))


async def serve(
    first: Opening, started: Callable[[], None], timetable: Path | None = None, automatic: bool = False
) -> None:
    """One layout after another. If a later one cannot be started, the desk stays, on a trial twin."""
    following = await _serve_one(first, started, timetable, automatic)
    while opening := following:
        try:
            following = await _serve_one(opening, started)
        except UserError as error:
            if opening.trial:
                raise
            following = replace(opening, trial=True, complaint=str(error))


async def _serve_one(
    opening: Opening, started: Callable[[], None], timetable: Path | None = None, automatic: bool = False
) -> Opening | None:
    railway = opening.railway()
    try:
        first = timetable and read_timetable(timetable, railway.layout, railway.view().trains)
        window = DeskWindow(railway, opening.file, opening)
    except BaseException:
        await railway.close()
        raise

    def brief() -> None:
        started()
        if first:
            Briefing(window, window.link, first, take_up(window.link, first, set_clock=True)).show()
        if automatic:
            window.link.ask(SwitchAutomatic(True))

    return await operate(window, brief, dispose=True)


async def operate(
    window: DeskWindow, started: Callable[[], None], *, dispose: bool = False
) -> Opening | None:
    """Shows the window and serves it. However that ends, the trains are stopped before it goes.

    Gives the layout that is to follow, if any. With ``dispose``, the last window is deleted too.
    """
    railway = window.link.railway
    window.show()
    window.layouts.arrive()
    starting = asyncio.ensure_future(_start(window, started))
    try:
        while True:
            with stopping_on_errors(window.link):
                await _until_closing(window, starting)
                if window.rebuild_wanted:
                    await starting
                if not window.rebuild_wanted or window.successor:
                    return window.successor
            former, window = window, _rebuilt(window)
            await _leave(former, dispose=True)
    finally:
        with stopping_on_errors(window.link):
            starting.cancel()
            await asyncio.gather(starting, return_exceptions=True)
            await railway.close()
            await railway.displays.close()
            await _leave(window, dispose)


async def _until_closing(window: DeskWindow, starting: asyncio.Future[None]) -> None:
    closing = asyncio.ensure_future(window.close_wanted.wait())
    try:
        await asyncio.wait((starting, closing), return_when=asyncio.FIRST_COMPLETED)
        if starting.done():
            starting.result()
            await closing
    finally:
        closing.cancel()
        await asyncio.gather(closing, return_exceptions=True)


def _rebuilt(former: DeskWindow) -> DeskWindow:
    link = former.link
    former.memory.note_window()
    if isinstance(app := QApplication.instance(), QApplication):
        follow_preferences(app)
    window = DeskWindow(link.railway, link.file, former.layouts.present(), former.history)
    take_over(window, former)
    link.railway.displays.tell = window.link.told.emit
    window.show()
    window.layouts.arrive()
    window.plot.content.load()
    if not link.railway.instructor:
        window.stage.study.ensurePolished()
    return window


async def _leave(window: DeskWindow, dispose: bool) -> None:
    window.memory.leave()
    window.hide()
    window.layouts.leave()
    await window.link.close()
    if dispose:
        window.deleteLater()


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
    window.memory.note_layout()


async def _start_by_the_wall_clock(window: DeskWindow) -> None:
    window.link.ask(SetClock(wall_clock()))
    await window.link.railway.start()


def _windows() -> list[DeskWindow]:
    return [each for each in QApplication.topLevelWidgets() if isinstance(each, DeskWindow)]


def _on_termination(loop: asyncio.AbstractEventLoop) -> None:
    """Through the loop where it can, because Python runs no signal handler while Qt waits."""

    def close() -> None:
        windows = _windows()
        for window in windows:
            window.quit()
        if not any(window.isVisible() for window in windows):  # between two layouts
            loop.call_later(_LOOK_AGAIN, close)

    for number in (getattr(signal, name, None) for name in ("SIGINT", "SIGTERM", "SIGHUP")):
        if number is not None:
            try:
                loop.add_signal_handler(number, close)
            except NotImplementedError:
                signal.signal(number, lambda *_: loop.call_soon_threadsafe(close))
