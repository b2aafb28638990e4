"""The driver, with the twin's header behind gpiod's interface and a real descriptor."""

import asyncio
import errno
import sys
from contextlib import asynccontextmanager
from types import ModuleType

import pytest
import qasync

from stellwerk.devices.gpio import driver as gpio
from stellwerk.devices.gpio.chip import BUFFER
from stellwerk.model.errors import UserError
from stellwerk.model.events import EdgesLost, SensorsLost, SensorsRead
from stellwerk.model.wiring import Input
from tests.support.pi import ENTRY, Pi, ladder, until, untimed

pytest.importorskip("smbus2")
pytest.importorskip("gpiod")


@pytest.fixture
def pi(monkeypatch):
    pi = Pi(ladder())
    pi.install(monkeypatch.setattr)
    return pi


def readings(pi):
    return [reading for event in pi.events if isinstance(event, SensorsRead) for reading in event.readings]


@asynccontextmanager
async def running(pi):
    async with pi.driving(gpio) as driver:
        await driver.wait_for_link(None)
        await until(lambda: pi.events)
        pi.first = dict(pi.events.pop().readings)
        pi.sync()
        yield driver
    assert not pi.requests


@pytest.mark.parametrize("qt", [False, True])
def test_two_vehicles_give_four_edges_through_chatter_and_a_blocked_loop(pi, qapp, qt):
    stray = [("Entry", False, 0.002), ("Entry", True, 0.0002)] * 40
    vehicle = [("Entry", True, 0.02), *stray, ("Entry", True, 0.02), ("Entry", False, 0.01)]
    pi.play(("Detector", True, 0))

    async def run():
        async with running(pi) as driver:
            pi.play(*vehicle, *vehicle)
            await until(lambda: len(pi.events) == 4)
            assert ("Chip", "/dev/gpiochip4") in driver.status.details

    with asyncio.Runner(loop_factory=(lambda: qasync.QEventLoop(qapp)) if qt else None) as runner:
        runner.run(run())
    assert pi.first == {"Entry": False, "Exit": False, "Detector": True}
    assert readings(pi) == [("Entry", True), ("Entry", False)] * 2
    assert pi.events[1].ago - pi.events[2].ago == pytest.approx(0.01)


def test_a_late_timer_does_not_confirm_a_pulse_whose_end_is_waiting(pi):
    async def run():
        async with running(pi) as driver:
            asyncio.get_running_loop().remove_reader(pi.requests[0].fd)
            pi.play(("Entry", True, 0.002), ("Entry", False, 0.02), ("Exit", True, 0))
            await until(lambda: pi.events)
            assert driver.status.changes == {Input("bcm", 27): 1}

    asyncio.run(run())
    assert readings(pi) == [("Exit", True)]


def test_a_dropped_event_is_reported_and_the_level_read_again(pi):
    async def run():
        async with running(pi):
            pi.play(("Entry", True, 0.01), ("Entry", False, 0.01), ("Entry", True, 0.01))
            pi.requests[0].events.popleft()
            await until(lambda: readings(pi))

    asyncio.run(run())
    assert untimed(pi.events) == [EdgesLost("Entry"), SensorsRead((("Entry", True),))]


def test_a_flood_on_one_line_does_not_hide_the_loss_of_anothers_edges(pi):
    async def run():
        async with running(pi):
            pi.play(("Exit", True, 0.01), *[("Entry", n % 2 == 0, 1e-5) for n in range(BUFFER)])
            await until(lambda: len(readings(pi)) == 3)

    asyncio.run(run())
    assert untimed(pi.events[:2]) == [EdgesLost("Entry"), EdgesLost("Exit")]
    assert dict(readings(pi)) == {"Entry": False, "Exit": True, "Detector": False}


@pytest.mark.parametrize("wakes", [True, False])
def test_a_vanished_chip_is_found_again_under_another_number(pi, wakes):
    async def run():
        async with running(pi) as driver:
            pi.labels = {}
            pi.requests[0].vanish(wakes)
            await until(lambda: pi.events)
            assert driver.status.state == "down" and not pi.requests
            pi.play(("Entry", True, 0))
            pi.labels = {"/dev/gpiochip0": "pinctrl-bcm2711"}
            await until(lambda: readings(pi))

    asyncio.run(run())
    assert untimed(pi.events)[0] == SensorsLost(("Entry", "Exit", "Detector"))
    assert dict(readings(pi)) == {"Entry": True, "Exit": False, "Detector": False}


def test_listening_borrows_the_free_pins_and_gives_them_back(pi):
    pi.foreign = {4}

    async def run():
        async with running(pi) as driver:
            driver.listen(True)
            await until(lambda: Input("pin", 40) in driver.status.inputs)
            pi.twin.counterparts["gpio"].levels([(Input("pin", 40), True)])
            pi.sync()
            await until(lambda: driver.status.inputs[Input("pin", 40)])
            assert not {0, 1, 2, 3, 4, 14, 15} & set(pi.requests[1].offsets)
            driver.listen(False)
            assert len(pi.requests) == 1 and len(driver.status.inputs) == 3

    asyncio.run(run())
    assert not pi.events


@pytest.mark.parametrize(
    ("trouble", "words"),
    [
        ({"labels": {"/dev/gpiochip0": "INT34BB:00"}}, "No GPIO chip of a Raspberry Pi.*gpiodetect"),
        ({"open_error": errno.EACCES}, "/dev/gpiochip0.*permission.*usermod -aG gpio"),
        ({"foreign": {ENTRY}}, "another program.*gpioinfo"),
        ({"layout": ladder(chip="/dev/gpiochip9")}, "/dev/gpiochip9.*No such file.*hardware > gpio > chip"),
    ],
)
def test_a_chip_that_cannot_be_had_is_named_with_the_cure(pi, trouble, words):
    vars(pi).update(trouble)

    async def run():
        async with pi.driving(gpio) as driver:
            await driver.wait_for_link(0)

    with pytest.raises(UserError, match=words):
        asyncio.run(run())


@pytest.mark.parametrize("module", [None, ModuleType("gpiod")], ids=["missing", "version 1"])
def test_a_missing_or_old_library_is_named_with_the_cure(monkeypatch, module):
    monkeypatch.setitem(sys.modules, "gpiod", module)
    with pytest.raises(UserError, match="pip install 'gpiod>=2'"):
        asyncio.run(gpio.connect(ladder(), None))
