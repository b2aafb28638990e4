"""The twin at real speed over UDP, faster in memory, and between the two."""

import asyncio
import time
from random import Random

import pytest

from stellwerk.box.view import Mode
from stellwerk.devices.pump import until
from stellwerk.files.layout import load_layout
from stellwerk.model import traffic_notes
from stellwerk.model.requests import SwitchAutomatic
from stellwerk.runtime import clock
from stellwerk.runtime.paced import PacedRailway
from stellwerk.runtime.virtual import VirtualRailway
from tests.desk.signaller import junction
from tests.runtime.test_live import MIXED
from tests.support.lab import layout_of


def test_speed_and_a_freeze_change_nothing_that_the_box_says():
    layout, end = load_layout("demo"), 150.0

    def listen(railway):
        heard = []
        railway.on_note(lambda note: heard.append((railway.now(), note.message, note.code)))
        return heard

    async def paced():
        railway = PacedRailway(layout)
        await railway.start()
        railway.pace.set_speed(100)
        await until(lambda: railway.fast and railway.box.mode is Mode.RUNNING, 30)
        heard = listen(railway)
        railway.request(SwitchAutomatic(True))
        asked = railway.now()
        await until(lambda: railway.box.moving, 30)
        time.sleep(0.6)
        railway.pace.set_speed(1000)
        await until(lambda: railway.now() > end, 30)
        assert railway.box.mode is Mode.RUNNING and not railway.box.troubled
        await railway.close()
        assert not railway.instructor.findings
        return asked, [each for each in heard if each[0] <= end]

    asked, heard = asyncio.run(paced())
    virtual = VirtualRailway(layout)
    virtual.start()
    virtual.run_until(asked)
    expected = listen(virtual)
    virtual.request(SwitchAutomatic(True))
    virtual.run_until(end)
    virtual.close()
    assert any(code is traffic_notes.CALLS for _, _, code in heard)
    assert [message for _, message, _ in heard] == [message for _, message, _ in expected]
    assert [at for at, _, _ in heard] == pytest.approx([at for at, _, _ in expected], abs=1e-3)


@pytest.mark.parametrize("source", ["demo", MIXED], ids=["z21", "mixed"])
def test_switching_again_and_again_keeps_one_run_time_and_loses_no_datagram(source):
    async def run():
        railway, times, chance = PacedRailway(layout_of(source), disturbance="reference"), [], Random(1)
        railway.subscribe(lambda records: times.extend(record.time for record in records))
        await railway.start()
        railway.request(SwitchAutomatic(True))
        for _ in range(12):
            railway.pace.set_speed(100)
            assert await until(lambda: railway.fast, 30)
            assert railway._rig.drained
            since = railway.now() + chance.uniform(1, 15)
            await until(lambda since=since: railway.now() > since, 30)
            shown = railway.view().time
            railway.pace.set_speed(1)
            assert await until(lambda: not railway.fast, 30)
            assert railway.now() >= shown
            await asyncio.sleep(chance.uniform(0, 0.1))
        assert railway.box.mode is Mode.RUNNING and not railway.box.troubled
        assert all(status.state == "up" for status in railway.statuses.values())
        await railway.close()
        assert times == sorted(times) and not railway.instructor.findings

    asyncio.run(run())


def test_closing_while_fast_stops_the_trains():
    async def run():
        railway = PacedRailway(load_layout("demo"))
        await railway.start()
        railway.request(SwitchAutomatic(True))
        railway.pace.set_speed(50)
        assert await until(lambda: railway.fast and not railway.instructor.twin.standing, 30)
        await railway.close()
        railway.instructor.twin.advance(railway.now() + 5)
        assert railway.instructor.twin.standing

    asyncio.run(run())


def test_a_layout_with_a_neighbour_keeps_real_time():
    async def run():
        railway = PacedRailway(layout_of(junction(("length: 9000", 'length: 90, neighbour: "127.0.0.1:1"'))))
        assert not railway.may_hurry
        await railway.close()

    asyncio.run(run())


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
