"""The unit as a process of its own, against the twin's UDP server. The bytes are written out by hand."""

import asyncio
import re
import signal
import socket
import sys
import time
from contextlib import asynccontextmanager
from pathlib import Path

import pytest
from click.testing import CliRunner

from stellwerk.cli import main
from stellwerk.devices.labnet.client import ask
from stellwerk.files.document import Document
from stellwerk.files.layout import read_layout
from stellwerk.files.loco_file import UnitLoco, load_loco
from stellwerk.model.errors import UserError
from stellwerk.model.faults import Fault, FaultKind
from stellwerk.model.wiring import Endpoint
from stellwerk.runtime.train_unit import serve_unit
from stellwerk.twin import Twin, wire_to_z21
from stellwerk.twin.server import serve
from tests.support.broker import until
from tests.support.twin_rig import x_bus

LEGACY = """{
  "Name": "Köf III", // the shunter
  "DccAddress": 1234,
  "DccPrepareFunctions": [0, 4,],
  "DccMaxFs": 128, "TurnDirection": true,
}"""
LAYOUT = """format: 1
blocks: {Line: {length: 90000}, Beside: {length: 90000}}
locos:
  Köf III: {address: 1234, max_speed: 1}
  Other: {address: 7, max_speed: 1, steps: 28, max_step: 14}
trains:
  Ours: {loco: Köf III, length: 10, at: Line, facing: a}
  Theirs: {loco: Other, length: 10, at: Beside, facing: a}
"""
FUNCTIONS = {x_bus(0xE4, 0xF8, 0xC4, 0xD2, 0x40), x_bus(0xE4, 0xF8, 0xC4, 0xD2, 0x44)}
SUBSCRIBE = x_bus(0xE3, 0xF0, 0xC4, 0xD2)


def drive(speed_byte):
    return x_bus(0xE4, 0x13, 0xC4, 0xD2, speed_byte)


class Station(Twin):
    def __init__(self):
        layout = wire_to_z21(read_layout(Document(LAYOUT, "two")))
        super().__init__(layout, layout.trains.values())
        self.heard = []
        self.began = time.monotonic()

    def clock(self):
        return time.monotonic() - self.began

    def receive(self, now, datagram, client):
        super().receive(now, datagram, client)
        while datagram and client != "handset":
            self.heard.append(datagram[: datagram[0]])
            datagram = datagram[datagram[0] :]

    @property
    def orders(self):
        """Every X-Bus message but the two questions."""
        return [d for d in self.heard if d[2] == 0x40 and d not in (SUBSCRIBE, x_bus(0x21, 0x24))]

    async def hears(self, *datasets):
        await until(lambda: set(datasets) <= set(self.heard))
        assert all(order[4] == 0xE4 and order[6:8] == b"\xc4\xd2" for order in self.orders)
        self.heard.clear()


@pytest.fixture
def file(tmp_path):
    (path := tmp_path / "koef.json").write_text(LEGACY, encoding="utf-8")
    return str(path)


@asynccontextmanager
async def running(file):
    station = Station()
    server = await serve(station, station.clock)
    command = (
        "-X",
        "importtime",
        "-m",
        "stellwerk",
        "train-unit",
        file,
        "0",
        "--z21",
        f"localhost:{server.port}",
    )
    with Path(f"{file}.log").open("w") as log:
        unit = await asyncio.create_subprocess_exec(
            sys.executable, *command, stdout=asyncio.subprocess.PIPE, stderr=log
        )
    try:
        address = re.search(r"127\.0\.0\.1:\d+", (await unit.stdout.readline()).decode())[0]
        yield station, unit, lambda *fields: ask(address, *fields, timeout=30)
    finally:
        if unit.returncode is None:
            unit.kill()
        await unit.wait()
        server.close()


def test_a_day_in_the_life_of_a_unit(file, tmp_path):
    async def check():
        async with running(file) as (station, unit, request):
            assert set(station.orders) <= FUNCTIONS
            await station.hears(SUBSCRIBE, *FUNCTIONS)
            assert await request("name") == "Köf III"
            assert await request("ma", "7") == "-1"
            for motion, speed_byte in (("2", 0x7F), ("1", 0x00), ("0", 0xFF), ("1", 0x80)):
                assert await request("ma", motion) == "0"
                await station.hears(drive(speed_byte))

            await request("ma", "0")
            station.inject(station.clock(), Fault(FaultKind.STATION_REBOOT, duration=1000))
            assert b"lost" in await unit.stdout.readline()
            station.heard.clear()
            assert await request("ma", "2") == "-1"
            station.repair(station.clock())
            assert b"back" in await unit.stdout.readline()
            assert set(station.orders) <= {drive(0x80), *FUNCTIONS}
            await station.hears(SUBSCRIBE, *FUNCTIONS)

            station.receive(station.clock(), x_bus(0xE4, 0x12, 0, 7, 0x0F), "handset")
            assert (await request("ma", "2"), await request("watch", "0.1")) == ("0", "0")
            assert b"silent" in await unit.stdout.readline()
            await station.hears(drive(0x7F), drive(0x00))

            await request("ma", "0")
            await station.hears(drive(0xFF))
            unit.send_signal(signal.SIGTERM)
            await station.hears(drive(0x80), bytes.fromhex("04003000"))
            assert await unit.wait() == 0
            await until(lambda: station.advance(station.clock()) or station.speed("Theirs"))

    asyncio.run(check())
    imports = (tmp_path / "koef.json.log").read_text()
    assert "labnet" in imports and "PySide" not in imports and "Traceback" not in imports


def test_the_watchdog_of_a_killed_unit_stops_its_loco_alone(file):
    async def check():
        async with running(file) as (station, unit, request):
            await request("ma", "0")
            await station.hears(drive(0xFF))
            unit.kill()
            await station.hears(drive(0x81))

    asyncio.run(check())


def test_a_unit_whose_port_is_taken_leaves_the_loco_alone(file):
    async def check():
        station = Station()
        server = await serve(station, station.clock)
        with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(UserError, match="in use"):
            z21, at = Endpoint("127.0.0.1", server.port), Endpoint(*taken.getsockname())
            await serve_unit(load_loco(file), z21, at, (), print, asyncio.Event())
        await until(lambda: bytes.fromhex("04003000") in station.heard)
        server.close()
        assert station.orders == []

    asyncio.run(check())


def test_a_silent_z21_and_bad_options_end_it_with_status_2(file, monkeypatch):
    monkeypatch.setattr("stellwerk.runtime.train_unit._LINK_WITHIN", 0.05)
    with socket.socket(type=socket.SOCK_DGRAM) as silent:
        silent.bind(("127.0.0.1", 0))
        z21 = f"127.0.0.1:{silent.getsockname()[1]}"
        for options, cause in (
            (["--z21", z21], f"No z21 answers at {z21}"),
            (["--z21", "127.0.0.1:x"], "HOST or HOST:PORT"),
            (["--z21", z21, "--allow", "box"], "needs --listen"),
            (["--z21", z21, "--allow", "box:35001"], "without a port"),
        ):
            result = CliRunner().invoke(main, ["train-unit", file, "0", *options])
            assert (result.exit_code, cause in result.output) == (2, True)


@pytest.mark.parametrize(
    ("text", "name", "loco"),
    [
        (LEGACY, None, UnitLoco("Köf III", 1234, 128, 126, (0, 4), True)),
        ("address: 3\nmax_step: 40\nfunctions_on: F0", None, UnitLoco("v60", 3, 128, 40, (0,))),
        ("format: 1\nname: V 60\naddress: 3\nsteps: 14", None, UnitLoco("V 60", 3, 14, 14, ())),
        ("V 60: {address: 3, max_speed: 60}", None, UnitLoco("V 60", 3, 128, 126, ())),
        (LAYOUT, "Other", UnitLoco("Other", 7, 28, 14, ())),
    ],
    ids=range(5),
)
def test_each_kind_of_loco_file(tmp_path, text, name, loco):
    (path := tmp_path / "v60.txt").write_text(text, encoding="utf-8")
    assert load_loco(str(path), name) == loco


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        (LEGACY.replace("128", "129"), None, "line 5: DccMaxFs"),
        ("address: 3\nsteps: 28\nmax_step: 40", None, "line 3: .* only 28 steps"),
        ("name: V 60", None, "address is missing"),
        ("format: 2\naddress: 3", None, "format .* is not known"),
        (LAYOUT, None, "--loco NAME"),
        (LAYOUT, "Köf", 'Did you mean "Köf III"'),
    ],
    ids=range(6),
)
def test_a_bad_loco_file_is_explained(tmp_path, text, name, cause):
    (path := tmp_path / "v60.txt").write_text(text, encoding="utf-8")
    with pytest.raises(UserError, match=cause):
        load_loco(str(path), name)
