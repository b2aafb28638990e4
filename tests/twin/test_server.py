import asyncio
import socket
import subprocess
import sys

import pytest
import qasync

from stellwerk.model.errors import UserError
from stellwerk.model.faults import Fault, FaultKind
from stellwerk.twin.server import serve
from tests.support.twin_rig import IS_SHORT, Rig, set_flags, x_bus


async def drive_over_udp():
    rig = Rig(flags=0)
    rig.put("A", "West", 199, loco="V1")
    loop = asyncio.get_running_loop()
    start = loop.time()
    server = await serve(rig.twin, lambda: loop.time() - start)
    try:
        with socket.socket(type=socket.SOCK_DGRAM) as client:
            client.setblocking(False)
            client.connect(("127.0.0.1", server.port))
            client.send(set_flags(3) + x_bus(0xE4, 0x13, 0, 1, 0x80 | 21))
            pushed = await asyncio.wait_for(loop.sock_recv(client, 1500), 20)
            assert pushed[2:6] == bytes((0x80, 0, 0, 0b10001))  # West and W
            rig.twin.inject(loop.time() - start, Fault(FaultKind.SHORT_CIRCUIT))
            server.sync()
            while await asyncio.wait_for(loop.sock_recv(client, 1500), 20) != IS_SHORT:
                pass
        with pytest.raises(UserError, match=f"127.0.0.1:{server.port}"):
            await serve(rig.twin, loop.time, server.port)
    finally:
        server.close()
        await asyncio.sleep(0)


def test_it_pushes_edges_on_a_plain_loop():
    asyncio.run(drive_over_udp())


def test_it_pushes_edges_on_a_qt_loop(qapp):
    with qasync.QEventLoop(qapp) as loop:
        loop.run_until_complete(drive_over_udp())


def test_the_twin_itself_needs_no_asyncio():
    code = "import sys, stellwerk.twin; sys.exit('asyncio' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
