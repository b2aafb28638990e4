"""The driver against the twin, over loopback UDP."""

import asyncio
import socket
import threading
import time
from contextlib import asynccontextmanager, closing
from dataclasses import replace

import pytest
import qasync
from click.testing import CliRunner

from stellwerk.cli import main
from stellwerk.devices.contract import Rim
from stellwerk.devices.z21 import driver as z21
from stellwerk.model.commands import Drive, PowerOn, SetPoints, StopAll
from stellwerk.model.errors import UserError
from stellwerk.model.events import (
    HandsetRead,
    LinkDown,
    LinkUp,
    PointsRead,
    Power,
    PowerRead,
    SensorsRead,
    StopConfirmed,
)
from stellwerk.model.faults import Fault, FaultKind
from stellwerk.model.track import Lie
from stellwerk.model.wiring import Z21, Endpoint, Hardware
from stellwerk.twin import Twin, wire_for_twin
from stellwerk.twin.server import serve
from tests.runtime.loopback import LINE, scenario_in
from tests.support.z21_station import Station, dataset, split, untimed, x_bus, yard

TRAIN = "trains: {Goods: {loco: V100, length: 60, at: A, facing: b}}\nhardware:"
LAYOUT = wire_for_twin(yard(("hardware:", TRAIN), ("rbus: [2, 8]", "loconet: 17")))


def at(host, port):
    return replace(LAYOUT, hardware=Hardware(Z21(Endpoint(host, port))))


async def until(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        await asyncio.sleep(0.005)


class Rig:
    def __init__(self):
        began = time.monotonic()
        self.clock = lambda: time.monotonic() - began
        self.twin = Twin(LAYOUT, LAYOUT.trains.values())
        self.events = []
        self.react = lambda events: None
        self.panics = []

    async def connect(self, port):
        rim = Rim(self.clock, self._note, panic_changed=lambda: self.panics.append(self.driver.panic()))
        self.driver = await z21.connect(at("127.0.0.1", port), rim)

    async def sees(self, kind):
        """Take the first event of this kind, and drop those before it."""
        await until(lambda: any(isinstance(event, kind) for event in self.events))
        while not isinstance(event := self.events.pop(0), kind):
            pass
        return event

    def inject(self, fault):
        self.twin.inject(self.clock(), fault)
        self.server.sync()

    def _note(self, events):
        self.events += untimed(events)
        self.react(events)


@asynccontextmanager
async def on_the_twin():
    rig = Rig()
    with closing(await serve(rig.twin, rig.clock)) as rig.server:
        await rig.connect(rig.server.port)
        try:
            yield rig
        finally:
            await rig.driver.close()


@pytest.fixture
def own_socket():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", 0))
        udp.settimeout(10)
        yield udp


async def a_short_run():
    async with on_the_twin() as rig:
        assert rig.events == []
        await rig.driver.wait_for_link(10)
        assert await rig.sees(PowerRead) == PowerRead(Power.ON)
        assert dict((await rig.sees(SensorsRead)).readings) == {"SA": True, "SB": False, "SC": False}
        rig.react = lambda events: rig.driver.send(
            Drive(3, 128, 60, True) for event in events if isinstance(event, PointsRead)
        )
        rig.driver.send([SetPoints("W1", Lie.DIVERGING)])
        await until(lambda: rig.twin.speed("Goods") > 0)
        rig.driver.send([Drive(3, 128, 0, True), StopAll()])
        assert await rig.sees(StopConfirmed) == StopConfirmed(3)
        assert await rig.sees(PowerRead) == PowerRead(Power.STOPPED)
        rig.driver.send([PowerOn()])
        assert await rig.sees(PowerRead) == PowerRead(Power.ON)
        await until(lambda: rig.twin.lie("W1") is Lie.DIVERGING)
        assert rig.twin.standing


def test_a_short_run_on_asyncio():
    asyncio.run(a_short_run())


def test_a_short_run_on_qasync(qapp):
    with qasync.QEventLoop(qapp) as loop:
        loop.run_until_complete(a_short_run())
    asyncio.set_event_loop(None)


def test_a_handset_and_a_restart_are_noticed():
    async def scenario():
        async with on_the_twin() as rig:
            await rig.sees(SensorsRead)
            rig.driver.send([Drive(3, 128, 0, True)])
            await rig.sees(StopConfirmed)
            rig.inject(Fault(FaultKind.HANDSET, train="Goods"))
            assert await rig.sees(HandsetRead) == HandsetRead(3, 63, True)
            rig.inject(Fault(FaultKind.STATION_REBOOT, duration=0.05))
            for kind in (LinkDown, LinkUp, PowerRead):
                await rig.sees(kind)
            assert len((await rig.sees(SensorsRead)).readings) == 3

    asyncio.run(scenario())


def test_the_panic_datagram_works_from_another_socket(own_socket):
    async def scenario():
        async with on_the_twin() as rig:
            await rig.sees(SensorsRead)
            rig.driver.send([Drive(3, 128, 10, True)])
            await until(lambda: not rig.twin.standing)
            own_socket.sendto(bytes.fromhex(rig.driver.panic()), ("127.0.0.1", rig.server.port))
            assert await rig.sees(PowerRead) == PowerRead(Power.STOPPED)
            rig.driver.send([PowerOn()])
            await rig.sees(PowerRead)
            assert rig.twin.standing

    asyncio.run(scenario())


def test_the_watchdog_is_told_of_a_coil_also_when_its_pulse_has_waited_in_the_queue():
    async def scenario():
        async with on_the_twin() as rig:
            await rig.sees(SensorsRead)
            for lie, output in (Lie.STRAIGHT, 0x81), (Lie.DIVERGING, 0x80):
                rig.driver.send([SetPoints("W1", lie)])
                await rig.sees(PointsRead)
                assert x_bus(0x53, 0, 4, output).hex() in rig.panics[-1]

    asyncio.run(scenario())


def test_a_refusing_port_is_named_and_a_station_that_starts_later_is_found(own_socket):
    async def scenario():
        rig, port = Rig(), own_socket.getsockname()[1]
        own_socket.connect(("127.0.0.1", port))  # keeps the port ours, and refuses all other senders
        await rig.connect(port)
        rig.driver.send([StopAll()])
        with pytest.raises(UserError, match=f"No z21 answers at 127.0.0.1:{port}"):
            await rig.driver.wait_for_link(0.3)
        own_socket.close()
        with closing(await serve(rig.twin, rig.clock, port)):
            await rig.driver.wait_for_link(10)
            assert await rig.sees(PowerRead) == PowerRead(Power.STOPPED)
            await rig.driver.close()

    asyncio.run(scenario())


def test_closing_a_dead_link_frees_the_coil_and_logs_off(own_socket):
    async def scenario():
        rig = Rig()
        await rig.connect(own_socket.getsockname()[1])
        rig.driver.send([SetPoints("W1", Lie.STRAIGHT)])
        await rig.driver.close()
        await rig.driver.close()

    asyncio.run(scenario())
    received = []
    while dataset(0x30) not in received:
        received += split(own_socket.recv(2000))
    assert received[-2] == x_bus(0x53, 0, 4, 0x81)


def test_a_locked_z21_start_ends_the_run_with_the_cure_before_anything_is_switched(own_socket, tmp_path):
    station, received = Station(locked=True), []
    station.state = 2

    def answer():
        while dataset(0x30) not in received:
            datagram, client = own_socket.recvfrom(2000)
            received.extend(split(datagram))
            station.handle(datagram)
            while station.out:
                own_socket.sendto(station.out.pop(0), client)

    server = threading.Thread(target=answer, daemon=True)
    server.start()
    hardware = f"hardware: {{z21: {{host: 127.0.0.1, port: {own_socket.getsockname()[1]}}}}}\n"
    scenario = scenario_in(tmp_path, LINE + hardware, "move: Goods, to: Near")
    result = CliRunner().invoke(main, ["run", str(scenario), "--hardware"])
    server.join()
    assert result.exit_code == 2
    assert "unlock code" in result.stderr
    assert (station.state, station.speeds) == (2, {})


@pytest.mark.parametrize("hangs", [False, True])
def test_a_host_name_that_cannot_be_resolved_is_refused(monkeypatch, hangs):
    over = threading.Event()

    def look_up(host):
        over.wait(60 if hangs else 0)
        raise socket.gaierror

    monkeypatch.setattr(socket, "gethostbyname", look_up)
    monkeypatch.setattr(z21, "RESOLVE_TIME", 0.1)
    with pytest.raises(UserError, match=r'"z21\.invalid" cannot be resolved'):
        asyncio.run(z21.connect(at("z21.invalid", 21105), Rim(time.monotonic, print)))
    over.set()
