"""Box and watcher on a real Mosquitto."""

import asyncio
import gc
import json
import time
from contextlib import asynccontextmanager

import pytest
from click.testing import CliRunner

from stellwerk.box.view import Mode
from stellwerk.cli import main
from stellwerk.cli.displays import publishing
from stellwerk.devices.mqtt import channel
from stellwerk.files.document import Document
from stellwerk.files.layout import read_layout
from stellwerk.model.requests import Move
from stellwerk.runtime.displays import publisher
from stellwerk.runtime.displays.feed import Health
from stellwerk.runtime.displays.watcher import Watcher
from stellwerk.runtime.live import LiveRailway
from stellwerk.twin import Twin, wire_to_z21
from stellwerk.twin.server import serve
from tests.support.broker import PASSWORD, USER, Broker, until
from tests.support.displays import LINE, busy_demo


@pytest.fixture(autouse=True)
def _hurry(monkeypatch):
    monkeypatch.setattr(channel, "RETRY_AFTER", 0.05)
    monkeypatch.setattr(publisher, "HEARTBEAT_EVERY", 0.1)


@pytest.fixture
def broker(tmp_path):
    with Broker(tmp_path) as broker:
        yield broker


def line(broker, z21=1):
    mqtt = f"{{host: 127.0.0.1, port: {broker.port}}}"
    return read_layout(Document(LINE.format(z21=z21, mqtt=mqtt), "line"))


@asynccontextmanager
async def running(layout, **options):
    railway = LiveRailway(layout, **options)
    railway.told = []
    railway.displays.tell = lambda text, bad: railway.told.append(text)
    try:
        await railway.start()
        await until(lambda: railway.view().mode is Mode.RUNNING)
        yield railway
    finally:
        await railway.close()


@asynccontextmanager
async def watching(wiring, *boxes):
    watcher = Watcher(wiring, boxes)
    try:
        yield watcher
    finally:
        await watcher.close()


def test_a_train_on_hardware_is_watched_and_runs_on_without_the_broker(broker):
    async def check():
        wired, began = wire_to_z21(line(broker)), time.monotonic()
        z21 = await serve(Twin(wired, wired.trains.values()), lambda: time.monotonic() - began)
        broker.kill()
        async with watching(broker.wiring()) as watcher:
            async with running(line(broker, z21.port), hardware=True) as railway:
                await until(lambda: railway.told and watcher.health is Health.NO_BROKER)
                await asyncio.to_thread(broker.start)
                railway.request(Move("Goods", "B"))
                await until(lambda: watcher.health is Health.LIVE)
                await until(lambda: watcher.feed.picture.view.trains["Goods"].speed)
                assert (watcher.box, watcher.feed.picture.state.twin) == ("line", False)

                broker.kill()
                await until(lambda: len(railway.told) == 3 and watcher.health is Health.NO_BROKER)
                number = watcher.feed.picture.state.number
                await asyncio.to_thread(broker.start)
                await until(
                    lambda: watcher.health is Health.LIVE and watcher.feed.picture.state.number > number
                )
                view = railway.view()
                assert (view.mode, view.alarms) == (Mode.RUNNING, ()) and view.trains["Goods"].speed
            await until(lambda: watcher.health is Health.CLOSED)
        z21.close()

    asyncio.run(check())


def test_the_twin_publishes_only_when_told_to_and_only_what_changes(broker):
    async def check(client):
        def kinds():
            return [message.topic.removeprefix("stellwerk/v1/line-twin/") for message in client.messages]

        async with running(line(broker)):
            assert (
                "New client" not in (broker._folder / "mosquitto.log").read_text().partition("New client")[2]
            )
        async with running(publishing(line(broker), True, None, None)):
            await until(lambda: any('"running"' in heard for heard in client.heard))
            client.messages.clear()
            await until(lambda: len(kinds()) >= 3)
            assert set(kinds()) == {"heartbeat"}

    with broker.client("#") as client:
        asyncio.run(check(client))
    with broker.client("#") as late:
        asyncio.run(until(lambda: len(late.messages) == 3))
        kept = {m.topic.rpartition("/")[2]: json.loads(m.payload) for m in late.messages}
    assert kept["status"] == {"run": kept["state"]["run"], "status": "closed"}
    assert kept["state"]["trains"]["Goods"]["spans"] == [["A", "a", "b", 160, 190]]
    assert kept["layout"]["links"] == [["A.b", "B.a"]]


def test_a_watcher_says_nothing_and_stays_with_a_box_that_is_lost(tmp_path, monkeypatch):
    monkeypatch.setenv("MQTT_PASSWORD", PASSWORD)

    async def check(broker):
        north, south = (publishing(line(broker), True, broker.wiring(), name) for name in ("North", "South"))
        async with watching(broker.wiring()) as watcher, running(north) as first:
            await until(lambda: watcher.health is Health.LIVE)
            async with running(south):
                monkeypatch.setattr(channel, "RETRY_AFTER", 1000)
                first.displays._publisher._channel._connection.send(("drop",))
                await until(lambda: watcher.health is Health.LOST and len(watcher.feeds) == 2)
                assert watcher.box == "north-twin"
        return watcher._channel._identifier

    with Broker(tmp_path, login=True, settings=["log_type all"]) as broker:
        name = asyncio.run(check(broker))
    log = (tmp_path / "mosquitto.log").read_text()
    assert f"SUBSCRIBE from {name}" in log and log.count("Received SUBSCRIBE") == 1
    assert "Received PUBLISH from" in log and f"Received PUBLISH from {name}" not in log


def test_the_railway_takes_the_place_of_its_twin_but_not_the_other_way_round(broker):
    async def check(client):
        async with watching(broker.wiring(), "demo", "demo-twin") as watcher:
            for box, shown in (("demo-twin", "demo-twin"), ("demo", "demo"), ("demo-twin", "demo")):
                feed = watcher.feeds[box]
                before = feed.confirmed
                client.publish(f"stellwerk/v1/{box}/layout", busy_demo()[1]["layout"], retain=True)
                while feed.confirmed == before:
                    await asyncio.to_thread(
                        client.publish, f"stellwerk/v1/{box}/state", busy_demo()[1]["state"]
                    )
                assert watcher.box == shown

    with broker.client() as client:
        asyncio.run(check(client))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("desk --watch", "No broker is known"),
        ("desk demo --watch", "No broker is known"),
        ("desk demo --publish", "No broker is known"),
        ("desk --watch --broker 127.0.0.1:1 --hardware", "takes no --hardware"),
        ("desk --broker 127.0.0.1:1", "Add --publish"),
        ("desk --watch --broker 127.0.0.1:x", "HOST or HOST:PORT"),
        (f"desk --watch --broker {USER}:word@127.0.0.1:1", "STELLWERK_MQTT_PASSWORD"),
        ("run demo --publish --broker 127.0.0.1:1", "--realtime"),
        (f"run demo --realtime --publish --broker {USER}@127.0.0.1:1", "STELLWERK_MQTT_PASSWORD"),
    ],
)
def test_bad_options(arguments, cause):
    result = CliRunner().invoke(main, arguments.split())
    gc.enable()  # the desk does so once it has started
    assert result.exit_code == 2 and cause in result.output
