import asyncio
from contextlib import asynccontextmanager, suppress

import pytest

from stellwerk.devices.labnet import hosts, server
from stellwerk.devices.labnet.client import Unanswered, ask
from stellwerk.devices.labnet.server import RequestServer
from stellwerk.devices.labnet.unit import Motion, TrainUnit
from stellwerk.model.errors import UserError


async def echo(fields, peer):
    return {"big": "x" * 70000, "none": ""}.get(fields[0], "|".join((*fields, peer)))


@asynccontextmanager
async def serving(answer=echo, allowed=()):
    served = RequestServer(answer, allowed)
    await served.start("localhost", 0)
    try:
        yield served
    finally:
        await served.close()


async def raw(port, *pieces, finish=False):
    """What a plain client reads after it has sent these; nothing if it is dropped."""
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    reply = asyncio.ensure_future(reader.read())
    for piece in pieces:
        if not reply.done():
            writer.write(piece)
            await asyncio.sleep(0.01)
    if finish:
        writer.write_eof()
    try:
        with suppress(ConnectionError):
            return await reply
        return b""
    finally:
        writer.close()


def test_replies_on_the_wire():
    async def check():
        async with serving() as served:
            assert await raw(served.port, b"S\xc3", b"\xbcd;e", b"nd") == "Süd|127.0.0.1".encode()
            assert await raw(served.port, b"list;end\r\n") == b"list|127.0.0.1"
            assert await raw(served.port, b"\xff;end") == b"-1"
            assert await raw(served.port, b"list", finish=True) == b"-1"
            assert await raw(served.port, b"x" * 5000 + b";end") == b""
            assert await ask(f"localhost:{served.port}", "none", timeout=30) == ""

    asyncio.run(check())


def test_a_silent_or_trickling_client_is_dropped(monkeypatch):
    monkeypatch.setattr(server, "PATIENCE", 0.1)

    async def check():
        async with serving() as served:
            assert await raw(served.port) == b""
            assert await raw(served.port, *[b"x"] * 1000, b";end") == b""

    asyncio.run(check())


def test_the_33rd_connection_is_dropped_and_the_others_are_served(monkeypatch):
    monkeypatch.setattr(server, "PATIENCE", 60)

    async def check():
        async with serving() as served:
            idle = [await asyncio.open_connection("127.0.0.1", served.port) for _ in range(32)]
            assert await raw(served.port, b"list;end") == b""
            for reader, writer in idle:
                writer.write(b"list;end")
                assert await reader.read() == b"list|127.0.0.1"
                writer.close()
            assert await raw(served.port, b"list;end") == b"list|127.0.0.1"

    asyncio.run(check())


def test_only_loopback_and_allowed_hosts_are_admitted(monkeypatch):
    monkeypatch.setattr(hosts, "_addresses", {"neighbour": ["192.0.2.2"]}.get)

    async def check():
        async with serving(allowed=["192.0.2.1", "neighbour"]) as served:
            assert all(map(served.admits, ["127.0.0.1", "::1", "192.0.2.1", "::ffff:192.0.2.1", "192.0.2.2"]))
            assert not any(map(served.admits, ["192.0.2.3", "neighbour", ""]))
            monkeypatch.setattr(server, "is_loopback", lambda host: False)
            assert await raw(served.port, b"list;end") == b""

    asyncio.run(check())


def test_a_port_in_use_is_the_users_to_cure():
    async def check():
        async with serving() as served:
            with pytest.raises(UserError, match=f"{served.port}: the port is in use"):
                await RequestServer(echo).start("127.0.0.1", served.port)

    asyncio.run(check())


def test_a_failing_answer_is_a_refusal():
    async def check():
        async with serving(lambda fields, peer: 1 / 0) as served:
            assert await raw(served.port, b"list;end") == b"-1"

    asyncio.run(check())


def test_each_way_of_getting_no_answer_has_its_cause():
    async def cause(port, *fields, timeout=30):
        with pytest.raises(Unanswered) as caught:
            await ask(f"127.0.0.1:{port}", *fields, timeout=timeout)
        return caught.value.cause

    async def check():
        async with serving(lambda fields, peer: asyncio.Event().wait()) as served:
            assert await cause(served.port, "list", timeout=0.05) == "no answer within 0.05 s"
        async with serving() as served:
            assert "longer than" in await cause(served.port, "big")
            assert "semicolon" in await cause(served.port, "reserve", "a;b")
        assert await cause(served.port, "list") == "connection refused"

    asyncio.run(check())


def test_a_unit_answers_as_the_old_one_does():
    orders = []
    unit = TrainUnit("V 100", lambda motion: not orders.append(motion))

    async def replies(*requests):
        return [await unit.answer(tuple(request.split(";"))) for request in requests]

    assert asyncio.run(replies("name", "ma;2", "ma;1", "ma;0")) == ["V 100", "0", "0", "0"]
    bad = ("ma", "ma;3", "ma;2;2", "name;x", "", "watch", "watch;nan", "watch;-1", "watch;0.01", "watch;9999")
    assert set(asyncio.run(replies(*bad))) == {"-1"}
    assert orders == [Motion.FORWARDS, Motion.STOP, Motion.BACKWARDS]


def test_a_watch_is_kept_alive_by_any_request_and_stops_the_loco_once():
    orders = []
    unit = TrainUnit("V 100", lambda motion: not orders.append(motion), lambda: orders.append("silence"))

    async def check():
        now = [0.0]
        asyncio.get_running_loop().time = lambda: now[0]

        async def after(seconds, *fields):
            now[0] += seconds
            await asyncio.sleep(0)
            await asyncio.sleep(0)
            return await unit.answer(fields)

        assert await after(0, "watch", "1") == "0"
        await after(0.9, "name")
        await after(0.9, "watch", "0")
        await after(5, "watch", "1.0")
        assert orders == []
        await after(1.1, "name")
        await after(5, "name")
        assert orders == [Motion.STOP, "silence"]

    asyncio.run(check())
