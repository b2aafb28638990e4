"""``stellwerk run --hardware`` on axle-ring, through Mosquitto to the twin's stations."""

import asyncio
import json
import signal
import sys
from contextlib import asynccontextmanager, suppress
from pathlib import Path

import pytest

from stellwerk.files.layout import load_layout
from stellwerk.twin import Twin
from tests.support.broker import HOST, PASSWORD, USER, Broker, free_port, serve_stations, until

RING = Path(__file__).parents[3] / "layouts" / "axle-ring.yaml"
LOCOS = {f"cmd/stop {address}" for address in (1, 2, 3, 4)}


def write(folder, keys):
    """The goods train runs faster than on the shipped layout, so that the test is short."""
    text = RING.read_text().replace("max_speed: 35", "max_speed: 150").replace("speed: 60", "speed: 150")
    (folder / "ring.yaml").write_text(f"{text}\nhardware:\n  mqtt: {{host: {HOST}, {keys}}}\n")
    (folder / "run.yaml").write_text("format: 1\nlayout: ring.yaml\nsteps: [{move: Goods, to: C}]\n")
    return load_layout(folder / "ring.yaml")


@asynccontextmanager
async def box(folder):
    command = (sys.executable, "-m", "stellwerk", "run", folder / "run.yaml", "--hardware", "--json")
    pipe = asyncio.subprocess.PIPE
    process = await asyncio.create_subprocess_exec(*command, stdout=pipe, stderr=pipe)
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            process.kill()
        await process.communicate()


@asynccontextmanager
async def railway(folder):
    with Broker(folder, login=True, tls=True) as broker, broker.client("cmd/#", "actuator/#") as stations:
        keys = f"port: {broker.port}, username: {USER}, password_env: MQTT_PASSWORD, ca_file: lab.pem"
        layout = write(folder, keys)
        twin = Twin(layout, layout.trains.values(), scramble=True)
        serving = asyncio.create_task(serve_stations(twin, stations))
        try:
            async with box(folder) as process:
                yield process, twin, stations
        finally:
            serving.cancel()


@pytest.fixture(autouse=True)
def _password(monkeypatch):
    monkeypatch.setenv("MQTT_PASSWORD", PASSWORD)


def test_a_journey(tmp_path):
    async def run():
        async with railway(tmp_path) as (process, twin, stations):
            output, errors = await process.communicate()
            await until(lambda: twin.standing)
        assert (process.returncode, errors) == (0, b""), output
        report = json.loads(output)
        assert [move["result"] for move in report["moves"]] == ["arrived"] and report["alarms"] == []
        assert [span.passage.element for span in twin.spans("Goods")] == ["C"] and not twin.findings
        assert set(stations.heard[:4]) == LOCOS and stations.heard[4] == "cmd/start *"
        assert stations.heard[5:9] == ["actuator/1 L", "actuator/2 R", "cmd/start 1", "cmd/stop 1"]

    asyncio.run(run())


@pytest.mark.parametrize("blow", ["SIGKILL", "SIGSTOP"])
def test_the_watchdog_stops_the_power_and_every_loco(tmp_path, blow):
    async def run():
        async with railway(tmp_path) as (process, twin, stations):
            await until(lambda: not twin.standing)
            before = len(stations.heard)
            process.send_signal(getattr(signal, blow))
            await until(lambda: set(stations.heard[before:]) == {"cmd/stop *", *LOCOS} and twin.standing)

    asyncio.run(run())


def test_an_unreachable_broker_is_one_message_and_status_2(tmp_path):
    async def run():
        async with box(tmp_path) as process:
            return *await process.communicate(), process.returncode

    port = free_port()
    write(tmp_path, f"port: {port}")
    output, errors, status = asyncio.run(run())
    [message] = errors.decode().splitlines()
    assert (output, status) == (b"", 2) and f"The MQTT broker at {HOST}:{port} cannot be reached" in message
