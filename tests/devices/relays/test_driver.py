"""The driver and the rescue, with the twin's card behind smbus2's interface."""

import asyncio
import errno
import sys
import threading
import time

import pytest
import qasync

from stellwerk.devices.relays import driver as relays
from stellwerk.devices.relays.rescue import Rescue
from stellwerk.model.errors import UserError
from stellwerk.model.events import DeviceFault, PointsFailed, PointsRead
from stellwerk.model.track import Lie
from tests.support.pi import HIGH, LOW, Pi, ladder, until, untimed

pytest.importorskip("smbus2")
pytest.importorskip("gpiod")

S, D = Lie.STRAIGHT, Lie.DIVERGING


@pytest.fixture
def pi(monkeypatch):
    pi = Pi(ladder(pulse=0.1))
    pi.install(monkeypatch.setattr)
    return pi


def pulsed(pi):
    return any(address == HIGH and byte < 0xF8 for _, address, byte in pi.writes)


@pytest.mark.parametrize("qt", [False, True])
def test_it_idles_throws_on_its_own_thread_and_idles_again(pi, qapp, qt):
    threads = set()
    pi.refuse = lambda address, byte: threads.add(threading.current_thread())
    pi.ask("relays", ("write", LOW, 0x00))

    async def run():
        async with pi.driving(relays) as driver:
            await driver.wait_for_link(None)
            assert not pi.relays_on
            pi.throw(W9=D)
            pi.throw(W10=S, W1=S, W2=D)
            assert not driver.settled
            await until(lambda: len(pi.events) == 4)
            pi.writes.clear()

    with asyncio.Runner(loop_factory=(lambda: qasync.QEventLoop(qapp)) if qt else None) as runner:
        runner.run(run())
    assert untimed(pi.events) == [PointsRead(*each) for each in [("W9", D), ("W10", S), ("W1", S), ("W2", D)]]
    assert [write[1:] for write in pi.writes] == [(HIGH, 0xFF), (LOW, 0xFF)]
    assert len(threads) == 1 and threading.current_thread() not in threads
    assert pi.closed_safely and not pi.open_buses and not pi.twin.findings


def test_a_blocked_loop_neither_lengthens_the_pulse_nor_begins_the_next_pair(pi):
    async def run():
        async with pi.driving(relays) as driver:
            await driver.wait_for_link(None)
            pi.throw(W1=D, W2=S, W3=D, W4=S)
            await until(lambda: pulsed(pi))
            while pi.relays_on:
                time.sleep(0.01)
            written = len(pi.writes)
            time.sleep(0.2)
            assert all(byte == 0xFF for _, _, byte in pi.writes[written:])
            await until(lambda: len(pi.events) == 4)

    asyncio.run(run())
    assert not pi.twin.findings


def test_closing_in_a_pulse_ends_at_idle(pi):
    async def run():
        async with pi.driving(relays):
            pi.throw(W1=D, W2=S, W3=D, W4=S)
            await until(lambda: pulsed(pi))

    asyncio.run(run())
    assert pi.closed_safely and not pi.relays_on and not pi.twin.findings


def test_there_is_no_pulse_while_no_watchdog_listens(pi):
    async def run():
        async with pi.driving(relays, deadline=lambda device, seconds: False) as driver:
            pi.throw(W1=D, W2=S)
            await until(lambda: pi.events)
            assert "watchdog" in driver.status.last_error

    asyncio.run(run())
    assert untimed(pi.events) == [PointsFailed("W1"), PointsFailed("W2")] and not pulsed(pi)


def test_a_card_that_dies_in_a_pulse_is_reported_and_idled_once_it_is_back(pi):
    async def run():
        async with pi.driving(relays) as driver:
            pi.refuse = lambda address, byte: errno.EREMOTEIO if pulsed(pi) else None
            pi.throw(W1=D, W2=S)
            await until(lambda: any(isinstance(event, DeviceFault) for event in pi.events))
            assert driver.status.state == "down" and "0x21" in driver.status.last_error
            pi.refuse = lambda address, byte: None
            await driver.wait_for_link(None)
            assert not pi.relays_on

    asyncio.run(run())
    assert untimed(pi.events)[:2] == [PointsFailed("W1"), PointsFailed("W2")]


def test_closing_with_a_stuck_coil_is_not_safe(pi, monkeypatch):
    monkeypatch.setattr(relays, "_CLOSE_WITHIN", 0.05)

    async def run():
        async with pi.driving(relays):
            pi.refuse = lambda address, byte: errno.ETIMEDOUT if pulsed(pi) else None
            pi.throw(W1=D, W2=S)
            await until(lambda: pi.events)
        await until(lambda: "relay card" not in [thread.name for thread in threading.enumerate()])

    asyncio.run(run())
    assert not pi.closed_safely


@pytest.mark.parametrize(
    ("opening", "writing", "words"),
    [
        (errno.ENOENT, None, "/dev/i2c-1 does not exist.*raspi-config"),
        (errno.EACCES, None, "/dev/i2c-1.*permission.*usermod -aG i2c"),
        (None, errno.EREMOTEIO, "does not answer at 0x2..*i2cdetect -y 1"),
    ],
)
def test_an_unreachable_card_is_named_with_the_cure(pi, opening, writing, words):
    pi.open_error, pi.refuse = opening, lambda address, byte: writing

    async def run():
        async with pi.driving(relays) as driver:
            await until(lambda: driver.status.state == "down")
            await driver.wait_for_link(0)

    with pytest.raises(UserError, match=words):
        asyncio.run(run())


def test_a_missing_library_is_named_with_the_cure(pi, monkeypatch):
    monkeypatch.setitem(sys.modules, "smbus2", None)
    with pytest.raises(UserError, match="pip install smbus2"):
        asyncio.run(relays.connect(pi.layout, None))


def test_the_rescue_drops_the_direction_relays_only_after_the_pulse_relay(pi):
    errors = [errno.EIO] * 3
    pi.refuse = lambda address, byte: errors and errors.pop()
    Rescue({"bus": 1, "addresses": [LOW, HIGH]}).fire("")
    assert [write[1:] for write in pi.writes] == [(HIGH, 0xFF), (LOW, 0xFF)] and not pi.open_buses
