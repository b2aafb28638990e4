"""The twin on a paced virtual clock."""

import asyncio
import time

import pytest

from stellwerk.box.view import Mode
from stellwerk.devices.pump import until
from stellwerk.files.layout import load_layout
from stellwerk.model import traffic_notes
from stellwerk.model.requests import SwitchAutomatic
from stellwerk.runtime import clock
from stellwerk.runtime.paced import PacedRailway
from stellwerk.runtime.virtual import VirtualRailway


def test_speed_and_a_freeze_change_nothing_that_the_box_says_or_learns():
    layout, end = load_layout("demo"), 150.0

    def listen(railway):
        heard = []
        railway.on_note(lambda note: heard.append((railway.now(), note.message, note.code)))
        return heard

    async def paced():
        railway = PacedRailway(layout, disturbance="reference")
        heard = listen(railway)
        await railway.start()
        railway.request(SwitchAutomatic(True))
        asked = railway.now()
        railway.pace.set_speed(100)
        await until(lambda: railway.box.moving, 30)
        time.sleep(0.6)
        railway.pace.set_speed(1000)
        await until(lambda: railway.now() > end, 30)
        assert railway.box.mode is Mode.RUNNING and not railway.box.troubled
        await railway.close()
        assert not railway.instructor.findings
        return asked, [each for each in heard if each[0] <= end]

    asked, heard = asyncio.run(paced())
    virtual = VirtualRailway(layout, disturbance="reference")
    expected = listen(virtual)
    virtual.start()
    virtual.run_until(asked)
    virtual.request(SwitchAutomatic(True))
    virtual.run_until(end)
    virtual.close()
    assert any(code is traffic_notes.CALLS for _, _, code in heard)
    assert [message for _, message, _ in heard] == [message for _, message, _ in expected]
    assert [at for at, _, _ in heard] == pytest.approx([at for at, _, _ in expected], abs=1e-3)


def test_time_that_was_not_kept_is_reported_and_not_made_up(monkeypatch):
    real = [0.0]
    monkeypatch.setattr(clock.time, "monotonic", lambda: real[0])
    pace, now = clock.Pace(), 0.0
    pace.start()
    pace.set_speed(10)
    for most, achieved in ((10.0, 10), (0.25, 5)):  # of virtual time in each 0.05 s
        for _ in range(200):
            real[0] += 0.05
            pace.reached(now := min(pace.target(), now + most))
        assert pace.achieved == pytest.approx(achieved, rel=0.05)
    real[0] += 3600
    assert pace.target() - now <= 3.0 + 1e-9
