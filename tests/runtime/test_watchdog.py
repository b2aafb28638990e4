import os
import select
import signal
import socket
import sys
import time

import pytest

from stellwerk.devices.z21.encode import STOP_ALL
from stellwerk.runtime.heartbeat import Heartbeat
from tests.runtime.loopback import MISHAPS, children, codes
from tests.support.twin_rig import POWER_ON

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="signals and /proc")


def test_after_a_kill_of_the_whole_group_the_train_stands_even_when_power_is_switched_on(bench):
    MISHAPS["kill of the group"](bench.under_way())
    bench.until(lambda: bench.twin.standing)
    bench.twin.receive(bench.now(), POWER_ON, "someone")
    assert bench.twin.standing and not bench.twin.findings


# The box, killed at the worst moment: just after the first datagram that sets loco 1 moving.
DYING_BOX = r"""
import os, re
from stellwerk.cli import main
from stellwerk.devices.z21.driver import Z21Driver

write = Z21Driver._write

def write_and_die(driver, datagram):
    write(driver, datagram)
    if re.search(rb"\xe4\x13\x00\x01[\x82-\xff]", datagram):
        os._exit(9)

Z21Driver._write = write_and_die
main()
"""


def test_the_watchdog_knows_of_a_loco_before_the_station_hears_its_first_step(bench):
    box = bench.run("move: Goods, to: Far", program=("-c", DYING_BOX))
    bench.until(lambda: any(datagram.startswith(STOP_ALL) for datagram in bench.received))
    bench.twin.receive(bench.now(), POWER_ON, "someone")
    assert box.wait() == 9 and bench.twin.standing


def test_after_a_freeze_the_train_stands_and_stays_standing(bench):
    box = bench.under_way()
    MISHAPS["freeze"](box)
    bench.until(lambda: bench.twin.standing)
    stood = bench.twin.spans("Goods")
    box.send_signal(signal.SIGCONT)
    heard = len(bench.received)
    bench.until(lambda: len(bench.received) > heard + 5)
    bench.wait(0.5)
    box.terminate()
    report = bench.report(box)
    assert bench.twin.spans("Goods") == stood and bench.twin.standing
    assert box.returncode == 1 and codes(report)[0] == "alarm.frozen"


def test_a_dead_watchdog_is_replaced_by_one_that_stops_the_train_after_a_kill(bench):
    box = bench.under_way()
    (first,) = children(box)
    os.kill(first, signal.SIGKILL)
    bench.until(lambda: set(children(box)) - {first})
    bench.wait(0.3)
    box.kill()
    bench.until(lambda: bench.twin.standing)
    assert not bench.twin.findings


@pytest.fixture
def watched():
    """A heartbeat, and the socket at which its watchdog's rescue arrives."""
    with socket.socket(type=socket.SOCK_DGRAM) as station:
        station.bind(("127.0.0.1", 0))
        station.settimeout(30)
        heartbeat = Heartbeat()
        heartbeat.start({"z21": {"host": "127.0.0.1", "port": station.getsockname()[1]}})
        while not heartbeat.listening:
            time.sleep(0.01)
        yield heartbeat, station
        heartbeat.close(safe=True)


def test_only_the_latest_panic_is_sent(watched):
    heartbeat, station = watched
    heartbeat.send({"z21": "01"})
    heartbeat.send({})
    heartbeat.send({"z21": "02"})
    assert station.recv(16) == b"\x02"


def test_a_deadline_is_kept_with_no_silence(watched):
    heartbeat, station = watched
    assert heartbeat.deadline("z21", 0.01)
    assert station.recv(16) == b""


def test_deadlines_are_no_heartbeat(watched):
    heartbeat, station = watched
    heartbeat.send({"z21": "01"})
    while not select.select([station], [], [], 0.05)[0]:
        heartbeat.deadline("z21", None)
    assert station.recv(16) == b"\x01"


def test_silence_spares_a_device_until_its_deadline(watched):
    heartbeat, station = watched
    deadline = time.monotonic() + 0.7
    heartbeat.deadline("z21", 0.7)
    heartbeat.send({"z21": "01"})
    assert station.recv(16) == b"\x01" and time.monotonic() >= deadline


@pytest.mark.parametrize("safe", [True, False])
def test_it_rescues_as_it_ends_unless_all_is_safe(watched, safe):
    heartbeat, station = watched
    heartbeat.send({"z21": "01"})
    heartbeat.close(safe=safe)
    if safe:
        station.sendto(b"nothing", station.getsockname())
    assert station.recv(16) == (b"nothing" if safe else b"\x01")
