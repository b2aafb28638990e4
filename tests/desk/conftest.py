"""Opens real desks off screen, on a qasync loop that turns whenever a test waits."""

import asyncio
import os
from types import SimpleNamespace

import pytest
from PySide6.QtCore import QEvent, QTimer
from PySide6.QtWidgets import QApplication
from shiboken6 import delete, isValid

from stellwerk.desk.loop import DeskLoop
from stellwerk.desk.theme import apply_theme
from stellwerk.devices.z21.driver import Z21Driver
from stellwerk.files.layout import load_layout
from stellwerk.runtime.commissioning import Commissioning
from stellwerk.runtime.live import LiveRailway
from stellwerk.runtime.paced import PacedRailway
from stellwerk.twin.server import TwinServer
from tests.desk.signaller import Signaller, junction

os.environ["QT_QPA_PLATFORM"] = "offscreen"
_DESKTOP = 0x11  # the window type of a hidden widget that Qt 6.8 keeps for itself


@pytest.fixture(scope="session")
def themed(qapp):
    apply_theme(qapp)
    qapp.setQuitOnLastWindowClosed(False)
    return qapp


@pytest.fixture
def loop(themed, qtbot, monkeypatch):
    """Afterwards no widget, timer or task may be left."""
    timers, start = [], QTimer.start
    monkeypatch.setattr(QTimer, "start", lambda timer, *ms: timers.append(timer) or start(timer, *ms))
    before = set(QApplication.allWidgets())
    loop = DeskLoop(themed, already_running=True)
    yield loop
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    tasks = asyncio.all_tasks(loop)
    asyncio._set_running_loop(None)
    loop._QEventLoop__is_running = False  # its stop() would end the application's loop for good
    loop.close()
    delete(
        loop._timer
    )  # it still has timers, and if a worker thread collected it they would fire into nothing
    assert not tasks
    assert not {timer for timer in timers if isValid(timer) and timer.isActive()}
    assert not {w for w in set(QApplication.allWidgets()) - before if w.windowType() != _DESKTOP}


@pytest.fixture
def open_desk(loop, qtbot, tmp_path, monkeypatch):
    """Takes the text of a layout, and gives the signaller once the railway is in service.

    As in the product, the twin is reached over UDP unless a test chooses a higher speed.
    """
    monkeypatch.chdir(tmp_path)
    opened = []

    def open_one(text, *, hardware=False, commission=False, disturbance="none"):
        (path := tmp_path / "layout.yaml").write_text(text, encoding="utf-8")
        if commission:
            railway = Commissioning(load_layout(path), hardware=hardware)
        elif hardware:
            railway = LiveRailway(load_layout(path), hardware=True, state=tmp_path / "state")
        else:
            railway = PacedRailway(load_layout(path), disturbance=disturbance, state=tmp_path / "state")
        opened.append(signaller := Signaller(qtbot, railway, path))
        signaller.await_service()
        return signaller

    yield open_one
    for signaller in opened:
        signaller.leave()


@pytest.fixture
def datagrams(monkeypatch):
    """All that the sockets have delivered, at the twin's end and at the box's."""
    heard = SimpleNamespace(by_twin=[], by_box=[])
    for end, log in ((TwinServer, heard.by_twin), (Z21Driver, heard.by_box)):

        def spy(self, data, sender, log=log, receive=end.datagram_received):
            assert sender[0] == "127.0.0.1"
            log.append(data)
            receive(self, data, sender)

        monkeypatch.setattr(end, "datagram_received", spy)
    return heard


@pytest.fixture
def desk(open_desk):
    return open_desk(junction())
