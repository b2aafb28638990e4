"""The real drivers, against the twin behind pseudo-terminals and a socket."""

import asyncio
import errno
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import asynccontextmanager
from dataclasses import replace
from importlib import import_module

import pytest
import qasync
import serial

from stellwerk.devices.contract import Rim
from stellwerk.devices.dccex import session as dccex_session
from stellwerk.devices.dccex.rescue import Rescue
from stellwerk.devices.hsi88 import session as hsi88_session
from stellwerk.devices.serialport import driver as serial_driver
from stellwerk.model.commands import Drive, PowerOn, SetPoints
from stellwerk.model.errors import UserError
from stellwerk.model.events import (
    Garbled,
    LinkDown,
    LinkUp,
    PointsRead,
    Power,
    PowerRead,
    SensorsLost,
    SensorsRead,
)
from stellwerk.model.track import Lie
from tests.support.serial_line import Bench

PATIENCE = 30
DEVICES = ["dccex", "hsi88"]


@pytest.fixture
def bench(tmp_path):
    with Bench(tmp_path) as bench:
        yield bench


async def until(condition):
    async with asyncio.timeout(PATIENCE):
        while not condition():
            await asyncio.sleep(0.005)


class Client:
    def __init__(self):
        self.events = []

    async def sees(self, wanted):
        """The next event of that kind, or that one. Those before it are dropped."""

        def next_is_it():
            while self.events and wanted not in (type(self.events[0]), replace(self.events[0], time=0.0)):
                del self.events[0]
            return self.events

        await until(next_is_it)
        return self.events.pop(0)


@asynccontextmanager
async def connected(bench, device, timeout=PATIENCE):
    client = Client()
    module = import_module(f"stellwerk.devices.{device}.driver")
    client.driver = await module.connect(bench.layout, Rim(bench.now, client.events.extend))
    try:
        await client.driver.wait_for_link(timeout)
        yield client
    finally:
        await client.driver.close()


def refusal(bench, device):
    async def attempt():
        async with connected(bench, device, timeout=0.2):
            pass

    with pytest.raises(UserError) as caught:
        asyncio.run(attempt())
    return str(caught.value)


async def a_short_run(bench):
    async with connected(bench, "dccex") as station, connected(bench, "hsi88") as feedback:
        assert (await feedback.sees(SensorsRead)).readings == (("SA", False), ("SB", False))
        station.driver.send([PowerOn(), SetPoints("W", Lie.DIVERGING)])
        await station.sees(PowerRead(Power.ON))
        await station.sees(PointsRead("W", Lie.DIVERGING))
        assert (await feedback.sees(SensorsRead)).readings == (("SA", True),)
        for device, client in (("dccex", station), ("hsi88", feedback)):
            bench.say(device, b"\xff\xfe")
            assert (await client.sees(Garbled)).device == device
        await until(lambda: bench.twin.lie("W"))
        station.driver.send([Drive(3, 128, 126, True)])
        assert (await station.sees(SensorsRead)).readings == (("SW", True),)
        assert (await feedback.sees(SensorsRead)).readings == (("SA", False),)
        station.driver.send([Drive(3, 128, 0, True)])
        assert await station.driver.close()
        assert (bench.speed(), bench.twin.findings) == (0, [])


def test_a_short_run_on_asyncio(bench):
    asyncio.run(a_short_run(bench))


def test_a_short_run_on_qasync(bench, qapp):
    async def guarded():
        await asyncio.wait_for(a_short_run(bench), 2 * PATIENCE)

    with qasync.QEventLoop(qapp) as loop:
        loop.run_until_complete(guarded())
    asyncio.set_event_loop(None)


@pytest.mark.parametrize(("device", "loss"), [("dccex", LinkDown), ("hsi88", SensorsLost)])
def test_a_port_that_vanishes_is_opened_again(bench, device, loss):
    async def scenario():
        async with connected(bench, device) as client:
            first, rescue = await client.sees(SensorsRead), client.driver.rescue
            bench.unplug(device)
            await client.sees(loss)
            await until(lambda: "does not exist" in client.driver.status.last_error)
            assert client.driver.status.state == "down"
            assert "fd" not in (client.driver.rescue or {})
            bench.plug(device)
            assert (await client.sees(SensorsRead)).readings == first.readings
            assert rescue is None or client.driver.rescue != rescue

    asyncio.run(scenario())


def test_a_board_that_resets_gets_more_time_than_the_port(bench):
    async def scenario():
        bench.deaf.add("dccex")
        asyncio.get_running_loop().call_later(0.5, bench.deaf.clear)
        async with connected(bench, "dccex", timeout=0.2) as client:
            assert client.driver.status.state == "up"

    asyncio.run(scenario())


def test_a_port_that_hangs_does_not_hold_up_the_loop(bench, monkeypatch):
    async def scenario():
        async with connected(bench, "dccex") as client:
            reading, writing = os.pipe()
            monkeypatch.setattr(serial.Serial, "write", lambda port, data: os.read(reading, 1))
            client.driver.send([Drive(3, 128, 0, True)])
            assert "no answer" in (await client.sees(LinkDown)).cause
            monkeypatch.undo()
            os.close(writing)
            await client.sees(LinkUp)
            os.close(reading)

    asyncio.run(scenario())


def test_a_station_on_the_network_is_called_again_and_rescued_with_or_without_the_descriptor(
    tmp_path, monkeypatch
):
    async def scenario(bench):
        async with connected(bench, "dccex") as client:
            client.driver.send([PowerOn()])
            for keep in (True, False):
                await until(lambda: client.driver.settled and client.driver.status.state == "up")
                client.driver.send([Drive(3, 128, 1, not keep)])
                await until(bench.speed)
                config = {key: value for key, value in client.driver.rescue.items() if keep or key != "fd"}
                await asyncio.to_thread(Rescue(config).fire, client.driver.panic())
                await until(lambda: not bench.speed())
                assert (bench.calls == 1) is keep
            await client.sees(LinkDown)
            await client.sees(LinkUp)
            monkeypatch.setattr(serial_driver, "_DEAD_CONNECTION", 0.1)
            bench.deaf.add("dccex")
            calls = bench.calls
            await until(lambda: bench.calls > calls)

    with Bench(tmp_path, network=True) as bench:
        asyncio.run(scenario(bench))


@pytest.mark.parametrize("device", DEVICES)
def test_a_missing_library_is_named(bench, device, monkeypatch):
    monkeypatch.setitem(sys.modules, "serial", None)
    assert "pip install pyserial" in refusal(bench, device)


@pytest.mark.parametrize(("device", "session"), [("dccex", dccex_session), ("hsi88", hsi88_session)])
def test_a_silent_device_is_named(bench, device, session, monkeypatch):
    monkeypatch.setattr(session, "_PATIENCE", 0.1)
    bench.deaf.add(device)
    assert f"answers on {bench.paths[device]}. Check that it is switched on" in refusal(bench, device)


def test_a_missing_permission_is_named(bench, monkeypatch):
    def denied(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(os, "open", denied)
    assert "usermod -aG dialout" in refusal(bench, "hsi88")


def test_a_port_in_use_is_named(bench):
    with serial.Serial(str(bench.paths["dccex"]), exclusive=True):
        assert "is in use. Close the other program" in refusal(bench, "dccex")


def test_a_file_that_is_no_port_is_named(bench):
    bench.unplug("hsi88")
    bench.paths["hsi88"].write_text("")
    assert "cannot be opened (Inappropriate ioctl for device)" in refusal(bench, "hsi88")


def test_a_module_count_that_disagrees_is_named(bench):
    hardware = bench.layout.hardware
    too_many = replace(hardware, hsi88=replace(hardware.hsi88, modules=(16, 16, 0)))
    bench.layout = replace(bench.layout, hardware=too_many)
    assert "registered 6 modules, but the layout names 32" in refusal(bench, "hsi88")


def run(bench, folder, to):
    (folder / "yard.yaml").write_text(bench.text)
    (folder / "run.yaml").write_text(f"format: 1\nlayout: yard.yaml\nsteps: [{{move: Goods, to: {to}}}]\n")
    command = [sys.executable, "-m", "stellwerk", "run", folder / "run.yaml", "--hardware", "--json"]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def test_a_journey_on_hardware(bench, tmp_path):
    with run(bench, tmp_path, "B") as box:
        output, errors = box.communicate()
    assert errors == ""
    report = json.loads(output)
    assert (box.returncode, report["moves"][0]["result"], report["alarms"]) == (0, "arrived", [])
    assert [span.passage.element for span in bench.twin.spans("Goods")] == ["B"]
    assert b"<F 3 0 1>" in bench.heard["dccex"]


def test_the_watchdog_stops_the_trains_after_a_kill(bench, tmp_path):
    with run(bench, tmp_path, "C") as box:
        while not bench.speed() and box.poll() is None:
            time.sleep(0.01)
        box.send_signal(signal.SIGSTOP)
        bench.paths["dccex"].unlink()  # only the descriptor still leads to the station
        box.kill()
        assert box.wait() == -signal.SIGKILL
    asyncio.run(until(lambda: not bench.speed()))
    assert bench.heard["dccex"].endswith(b"<!>")


def test_missing_ports_end_the_run_with_their_names(bench, tmp_path):
    for device in DEVICES:
        bench.unplug(device)
    with run(bench, tmp_path, "B") as box:
        output, errors = box.communicate()
    assert (box.returncode, output, "Traceback" in errors) == (2, "", False)
    for device in DEVICES:
        assert f"{bench.paths[device]} does not exist. Plug the device in" in " ".join(errors.split())
