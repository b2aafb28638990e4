"""A box that dies or freezes in a pulse, under the real watchdog. Both processes write to one log."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.support.pi import HIGH, LOW

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the relay card needs Linux")

SMBUS2 = """
import os

class SMBus:
    def __init__(self, number):
        self.log = open(os.environ["LOG"], "a", buffering=1)

    def write_byte(self, address, byte):
        self.log.write(f"{os.getpid()} {address} {byte}\\n")
        if byte == 0x7F:
            os.kill(os.getpid(), int(os.environ["SIGNAL"]))

    def close(self):
        self.log.close()
"""
BOX = """
import asyncio, time
from stellwerk.devices.contract import Rim
from stellwerk.devices.relays.driver import connect
from stellwerk.model.commands import SetPoints
from stellwerk.model.track import Lie
from stellwerk.runtime.heartbeat import Heartbeat
from tests.support.pi import ladder, until

async def main():
    heartbeat, events = Heartbeat(), []
    driver = await connect(ladder(), Rim(time.monotonic, events.extend, heartbeat.deadline))
    heartbeat.start({"relays": driver.rescue})
    await until(lambda: heartbeat.listening)
    driver.send([SetPoints("W1", Lie.DIVERGING), SetPoints("W2", Lie.STRAIGHT)])
    await until(lambda: events)
    heartbeat.close(safe=await driver.close())

asyncio.run(main())
"""


@pytest.mark.parametrize("name", ["SIGKILL", "SIGSTOP"])
def test_the_watchdog_ends_the_pulse(tmp_path, name):
    (tmp_path / "smbus2.py").write_text(SMBUS2)
    (log := tmp_path / "log").touch()
    environment = os.environ | {
        "PYTHONPATH": str(tmp_path),
        "LOG": str(log),
        "SIGNAL": f"{signal.Signals[name]:d}",
    }

    def after_the_pulse():
        writes = [tuple(map(int, line.split())) for line in log.read_text().splitlines()]
        pulse = next((n for n, write in enumerate(writes) if write[2] == 0x7F), len(writes))
        return [(pid == box.pid, address, byte) for pid, address, byte in writes[pulse + 1 :]]

    with subprocess.Popen([sys.executable, "-c", BOX], env=environment, cwd=Path(__file__).parents[3]) as box:
        try:
            give_up = time.monotonic() + 60
            while len(after_the_pulse()) < 2:
                assert time.monotonic() < give_up
                time.sleep(0.02)
            box.send_signal(signal.SIGCONT)
            assert box.wait(60) == (0 if name == "SIGSTOP" else -signal.SIGKILL)
        finally:
            box.kill()
    assert after_the_pulse()[:2] == [(False, HIGH, 0xFF), (False, LOW, 0xFF)]
    assert {byte for _, _, byte in after_the_pulse()} == {0xFF}
