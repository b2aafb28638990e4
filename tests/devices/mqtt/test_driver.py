"""The driver and the rescue against a real Mosquitto."""

import asyncio
import json
import socket
import sys
import threading
import time
from contextlib import asynccontextmanager
from dataclasses import replace

import pytest
import qasync

from stellwerk.devices.contract import Rim
from stellwerk.devices.mqtt import driver as mqtt
from stellwerk.devices.mqtt.rescue import Rescue
from stellwerk.model.commands import Drive, PowerOn, SetPoints, StopAll
from stellwerk.model.errors import UserError
from stellwerk.model.events import (
    Garbled,
    HandsetRead,
    LinkDown,
    LinkUp,
    PointsFailed,
    PointsRead,
    Power,
    PowerRead,
    SensorsLost,
    StopConfirmed,
    TotalRead,
)
from stellwerk.model.track import Lie
from stellwerk.model.wiring import Endpoint, Input, Mqtt
from tests.support.broker import HOST, PASSWORD, PATIENCE, Broker, certificate, free_port, until
from tests.support.mqtt_line import ON_A_Z21, START, STOP, line, untimed

LAYOUT = line()
THROW = SetPoints("W1", Lie.DIVERGING)


@pytest.fixture(autouse=True)
def _password(monkeypatch):
    monkeypatch.setenv("MQTT_PASSWORD", PASSWORD)


@pytest.fixture
def broker(tmp_path):
    with Broker(tmp_path) as broker:
        yield broker


@pytest.fixture(scope="module")
def secure(tmp_path_factory):
    with Broker(tmp_path_factory.mktemp("broker"), login=True, tls=True) as broker:
        yield broker


@asynccontextmanager
async def connected(wiring, layout=LAYOUT, patience=None):
    events = []
    layout = replace(layout, hardware=replace(layout.hardware, mqtt=wiring))
    driver = await mqtt.connect(layout, Rim(time.monotonic, lambda new: events.extend(untimed(new))))
    try:
        await asyncio.wait_for(driver.wait_for_link(patience), PATIENCE)
        yield driver, events
    finally:
        await driver.close()


def of(kind, events):
    return [event for event in events if isinstance(event, kind)]


def refusal(wiring, patience=PATIENCE):
    async def attempt():
        async with connected(wiring, patience=patience):
            pass

    with pytest.raises(UserError) as caught:
        asyncio.run(attempt())
    return str(caught.value)


async def a_short_run(broker):
    with broker.client("cmd/#", "actuator/#") as other:
        other.publish("sensor/1", b"99", retain=True)
        async with connected(broker.wiring()) as (driver, events):
            driver.send([PowerOn(), THROW, START])
            await until(lambda: len(other.heard) == 3)
            for payload in (b"0", b"\xfe\xff", b"", b"10"):
                other.publish("sensor/1", payload)
            other.publish("cmd/start", b"12")
            await until(lambda: of(HandsetRead, events))
            driver.send([StopAll(), STOP])
            assert await driver.close()
        other.publish("cmd/end", b"-")
        await until(lambda: "cmd/end -" in other.heard)
    assert events[2:] == [
        PowerRead(Power.ON),
        PointsRead("W1", Lie.DIVERGING),
        Garbled("mqtt", r"'\xfe\xff' on sensor/1 is not an axle total"),
        TotalRead("Z1", 10),
        HandsetRead(12, 1, True),
        PowerRead(Power.CUT),
        StopConfirmed(3),
    ]
    commands = ["cmd/start *", "actuator/1 R", "cmd/start 3", "cmd/start 12", "cmd/stop *", "cmd/stop 3"]
    assert other.heard == [*commands, "cmd/end -"]  # and no will
    assert {message.qos for message in other.messages} == {2}
    with broker.client("cmd/#", "actuator/#") as later:
        later.publish("cmd/end", b"-")
        await until(lambda: later.heard)
    assert later.heard == ["cmd/end -"]  # nothing was retained


def test_a_short_run_with_a_password_and_tls(secure):
    asyncio.run(a_short_run(secure))


def test_a_short_run_on_qasync(qapp, broker):
    with qasync.QEventLoop(qapp) as loop:
        loop.run_until_complete(a_short_run(broker))


def test_a_hundred_stops_at_once_arrive_in_order(broker):
    addresses = range(100, 200)
    more = "".join(f"\n  L{n}: {{address: {n}, max_speed: 40, station: mqtt}}" for n in addresses)

    async def run():
        with broker.client("cmd/#") as other:
            async with connected(broker.wiring(), line(("locos:", "locos:" + more))) as (driver, events):
                driver.send(Drive(address, 128, 0, True) for address in addresses)
                await until(lambda: driver.settled and len(other.heard) == 100)
        assert events[2:] == [StopConfirmed(address) for address in addresses]
        assert other.heard == [f"cmd/stop {address}" for address in addresses]

    asyncio.run(run())


def test_it_outlives_a_killed_broker_and_leaves_no_thread(broker, capfd):
    async def run():
        async with connected(broker.wiring()) as (driver, events):
            broker.kill()
            driver.send([THROW, START])
            await until(lambda: "cannot be reached" in (driver.status.last_error or ""))
            assert [type(event) for event in events[2:]] == [LinkDown, SensorsLost, PointsFailed]
            driver.send([StopAll(), PowerOn(), START])
            broker.start()
            with broker.client("cmd/#", "actuator/#") as other:
                await until(lambda: other.heard)
                other.publish("sensor/2", b"8")
                await until(lambda: of(TotalRead, events))
        assert events[5:] == [*events[:2], PowerRead(Power.CUT), TotalRead("Z2", 8)]
        assert other.heard == ["cmd/stop *"]
        await until(lambda: "mqtt" not in [thread.name for thread in threading.enumerate()])

    asyncio.run(run())
    assert capfd.readouterr().err == ""


def test_a_frozen_broker_is_noticed_and_delivers_no_start_when_it_thaws(broker):
    async def run():
        with broker.client("cmd/#", "actuator/#") as other:
            async with connected(broker.wiring()) as (driver, events):
                cut = driver._connection.ended  # its thread closes the socket a moment after LinkDown
                broker.freeze()
                driver.send([THROW, START])
                await until(lambda: of(LinkDown, events))
                assert "has stopped answering" in driver.status.last_error
                await until(cut.done)
                broker.thaw()
                await until(lambda: len(of(LinkUp, events)) == 2 and other.heard)
        assert other.heard == ["cmd/stop *"]  # the will
        assert of(PowerRead, events) == []

    asyncio.run(run())


def test_listening_shows_other_topics_and_doubles_no_total(tmp_path):
    async def run(broker):
        with broker.client() as other:
            async with connected(broker.wiring()) as (driver, events):
                driver.listen(True)
                for _ in range(2):  # each is answered after what was asked before it
                    driver.send([STOP])
                    await until(lambda: driver.settled)
                other.publish("sensor/1", b"4")
                other.publish("sensor/yard/7", b"16")
                await until(lambda: len(driver.status.inputs) == 2)
        assert driver.status.inputs == {Input("mqtt", "sensor/1"): 4, Input("mqtt", "sensor/yard/7"): 16}
        assert of(TotalRead, events) == [TotalRead("Z1", 4)]

    with Broker(tmp_path, settings=["allow_duplicate_messages true"]) as broker:
        asyncio.run(run(broker))


def test_the_rescue_stops_the_power_and_every_loco_and_its_arguments_hold_no_password(secure):
    async def run():
        async with connected(secure.wiring()) as (driver, _):
            config = json.dumps(driver.rescue, ensure_ascii=False)
        assert PASSWORD not in config
        with secure.client("cmd/#") as other:
            Rescue(json.loads(config)).fire(driver.panic())
            await until(lambda: len(other.heard) == 3)
        assert other.heard == ["cmd/stop *", "cmd/stop 3", "cmd/stop 12"]
        async with connected(secure.wiring(), line(*ON_A_Z21)) as (driver, _):
            assert driver.rescue is None

    asyncio.run(run())


def test_an_unreachable_broker_is_named():
    port = free_port()
    message = refusal(Mqtt(Endpoint(HOST, port)))
    assert (
        f"The MQTT broker at {HOST}:{port} cannot be reached" in message and "Check that it runs" in message
    )


def test_a_server_that_says_nothing_is_given_up(monkeypatch):
    monkeypatch.setattr(mqtt, "FIRST_TRY", 0.2)
    with socket.create_server((HOST, 0)) as server:
        assert "does not answer" in refusal(Mqtt(Endpoint(*server.getsockname())), 0)


def test_a_broker_that_starts_later_is_waited_for_if_there_is_no_timeout(broker):
    async def run():
        broker.kill()
        asyncio.get_running_loop().call_later(0.3, broker.start)
        async with connected(broker.wiring()) as (_, events):
            assert events[0] == LinkUp()

    asyncio.run(run())


def test_a_host_name_that_is_none_is_named():
    assert "cannot be resolved" in refusal(Mqtt(Endpoint("a..b", 1883)))


def test_each_wrong_way_in_names_its_cure(secure, broker, tmp_path, monkeypatch):
    monkeypatch.setenv("WRONG", "rechts")
    (tmp_path / "empty.pem").write_text("nothing")
    for wiring, words in [
        (secure.wiring(password_env="WRONG"), "refuses the login"),
        (secure.wiring(username=None, password_env=None), "refuses the login"),
        (secure.wiring(password_env="MQTT_UNSET"), "Set the environment variable MQTT_UNSET"),
        (secure.wiring(ca_file=certificate(tmp_path, "stranger")), "certificate that is not trusted"),
        (secure.wiring(ca_file=None), "certificate that is not trusted"),
        (secure.wiring(at=Endpoint("localhost", secure.port)), "Hostname mismatch"),
        (secure.wiring(ca_file=str(tmp_path / "none.pem")), "none.pem: No such file"),
        (secure.wiring(ca_file=str(tmp_path / "empty.pem")), "no PEM certificate"),
        (secure.wiring(tls=False, ca_file=None), "port and tls"),
        (broker.wiring(tls=True), "port and tls"),
    ]:
        assert words in refusal(wiring)


def test_a_missing_library_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "aiomqtt", None)
    monkeypatch.delitem(sys.modules, "stellwerk.devices.mqtt.connection", raising=False)
    assert 'pip install "aiomqtt' in refusal(Mqtt(Endpoint(HOST, free_port())))
