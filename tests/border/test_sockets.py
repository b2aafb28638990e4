"""The box in real time, against an old box and an old unit on plain sockets."""

import asyncio
import json
import socket
import subprocess
import sys

import pytest

from stellwerk.devices.labnet.client import ask
from stellwerk.devices.labnet.units import Units
from stellwerk.devices.pump import until
from stellwerk.model import border_notes as notes
from stellwerk.model import news
from stellwerk.model.border import DriveUnit, MindUnit
from stellwerk.model.errors import UserError
from stellwerk.model.requests import Move
from stellwerk.runtime import watchdog
from stellwerk.runtime.live import LiveRailway
from tests.support.lab import layout_of
from tests.support.neighbourhood import free_box
from tests.support.old_lab import Old, plainly, short_line


def test_both_ways_byte_for_byte():
    async def main():
        async with Old(list="Gleis 1;Gleis 2", reserve="41") as box, Old(name="V 200", ma="0") as unit:
            number = free_box()
            port, said = 35000 + number, []
            railway = LiveRailway(layout_of(short_line(number, box.port)))
            railway.on_note(lambda note: said.append(note.code))
            try:
                await railway.start()
                assert await plainly(port, b"li", b"st;e", b"nd") == b""
                assert await plainly(port, b"nonsense;end") == b"-1"
                railway.request(Move("Trip", "Border"))
                assert await until(lambda: notes.HANDED_OVER in said, 30)
                (request,) = box.got(b"reserve")
                own = int(request.split(b";")[3].removeprefix(b"localhost:"))
                assert request == f"reserve;localhost:{port};Gleis 1;localhost:{own};2;end".encode()
                assert await plainly(own, b"name;end") == "Köf".encode()
                assert await plainly(own, b"ma;1;end") == b"0" and not railway.box.at_work
                assert await plainly(port, b"list;end") == "Süd".encode()

                reserve = f"reserve;localhost:{box.port};Süd;localhost:{unit.port};2;end".encode()
                assert await plainly(port, reserve) == b"1"
                assert await until(lambda: said.count(news.ARRIVED) == 2, 30)
                assert unit.got(b"ma") == [b"ma;1;end"] and not railway.view().alarms

                assert await ask(f"localhost:{own}", "step", "2", "40", timeout=5) == "0"
                assert railway.box.at_work
                box.server.close()
                assert await until(lambda: notes.SILENT in said, 30) and not railway.box.at_work
            finally:
                await railway.close()

    asyncio.run(main())


def test_a_port_in_use_is_an_error():
    async def main():
        number = free_box()
        railway = LiveRailway(layout_of(short_line(number, 1)))
        with socket.create_server(("127.0.0.1", 35000 + number)), pytest.raises(UserError, match="in use"):
            try:
                await railway.start()
            finally:
                await railway.close()

    asyncio.run(main())


@pytest.mark.parametrize("watch", ["0", "-1"])
def test_a_unit_is_asked_to_watch_for_as_long_as_its_loco_runs(watch):
    async def main():
        async with Old(ma="0", watch=watch) as unit:
            address, units = f"localhost:{unit.port}", Units(pytest.fail)
            units.send(DriveUnit(address, 1, 1, False, True))
            units.send(MindUnit(address, True))
            assert await until(lambda: len(unit.got(b"watch")) >= (2 if watch == "0" else 1), 30)
            await asyncio.sleep(0.3)
            assert units.panic() == address
            units.send(DriveUnit(address, 1, 0, False, True))
            units.send(MindUnit(address, False))
            assert await until(lambda: not units.panic(), 30)
            await units.close()
            return unit.heard

    heard = asyncio.run(main())
    if watch == "0":
        assert heard[:2] + heard[-2:] == [b"ma;0;end", b"watch;1.5;end", b"ma;1;end", b"watch;0;end"]
    else:
        assert heard == [b"ma;0;end", b"watch;1.5;end", b"ma;1;end"]


def test_the_watchdog_stops_a_foreign_unit_when_the_box_dies():
    with socket.create_server(("127.0.0.1", 0)) as unit:
        unit.settimeout(30)
        panic = json.dumps(["panic", "labnet", f"127.0.0.1:{unit.getsockname()[1]}"])
        command = [sys.executable, "-m", watchdog.__name__, '{"labnet": {}}']
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
            process.stdin.write(panic.encode() + b"\n")
            process.stdin.close()
            with unit.accept()[0] as link:
                assert link.recv(99) == b"ma;1;end"
                link.sendall(b"0")
