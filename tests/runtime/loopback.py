"""``stellwerk run --hardware`` as a process of its own, against the twin's z21 on loopback."""

import json
import os
import select
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path

from stellwerk.files.layout import load_layout
from stellwerk.twin import Twin, wire_for_twin

# From Home, the move to Near takes 3 s and that to Far some minutes.
LINE = """
format: 1
settings: {speed: 54, stop_margin: 8, hold_time: 0.2}
blocks:
  Home: {length: 24}
  Near: {length: 24}
  Far: {length: 3000}
links: [[Home.b, Near.a], [Near.b, Far.a]]
sensors:
  S1: {covers: [Home], input: {rbus: [1, 1]}}
  S2: {covers: [Near], input: {rbus: [1, 2]}}
  S3: {covers: [Far], input: {rbus: [1, 3]}}
locos:
  V1: {address: 1, max_speed: 54, acceleration: 12, deceleration: 12}
  Spare: {address: 2, max_speed: 54}
trains:
  Goods: {loco: V1, length: 8, at: Home, facing: b}
"""
STALLS = {"alarm.frozen", "alarm.link_lost", "alarm.station_stop"}  # what an overloaded machine causes
_PATIENCE = 60


def scenario_in(folder, layout, *steps, **keys):
    (folder / "layout.yaml").write_text(layout, encoding="utf-8")
    lines = ["format: 1", "layout: layout.yaml", *(f"{key}: {value}" for key, value in keys.items())]
    lines += [f"steps: [{', '.join(f'{{{step}}}' for step in steps)}]"]
    (folder / "scenario.yaml").write_text("\n".join(lines), encoding="utf-8")
    return folder / "scenario.yaml"


class Loopback(ExitStack):
    """The twin runs only inside ``until`` and ``wait``."""

    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        self.received = []
        self._socket = self.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        self._socket.bind(("127.0.0.1", 0))
        port = self._socket.getsockname()[1]
        self._text = f"{LINE}hardware:\n  z21: {{host: 127.0.0.1, port: {port}}}\n"
        scenario_in(folder, self._text)
        layout = wire_for_twin(load_layout(folder / "layout.yaml"))
        self.twin = Twin(layout, layout.trains.values())
        self._zero = time.monotonic()

    def now(self):
        return time.monotonic() - self._zero

    def run(self, *steps, options=(), program=("-m", "stellwerk"), **keys):
        scenario = scenario_in(self.folder, self._text, *steps, **keys)
        command = [sys.executable, *program, "run", scenario, "--hardware", "--json", *options]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        box = self.enter_context(subprocess.Popen(command, text=True, start_new_session=True, **pipes))
        self.callback(box.kill)
        return box

    def under_way(self, *steps, **options):
        box = self.run("move: Goods, to: Far", *steps, **options)
        self.until(lambda: not self.twin.standing or box.poll() is not None)
        assert box.poll() is None, box.communicate()
        return box

    def report(self, box):
        self.until(lambda: box.poll() is not None)
        out, err = box.communicate()
        assert not err
        return json.loads(out)

    def until(self, condition):
        give_up = self.now() + _PATIENCE
        while not condition():
            assert self.now() < give_up, "it never happened"
            self._turn()

    def wait(self, seconds):
        end = self.now() + seconds
        self.until(lambda: self.now() >= end)

    def _turn(self):
        if select.select([self._socket], [], [], 0.002)[0]:
            datagram, client = self._socket.recvfrom(2048)
            self.received.append(datagram)
            self.twin.receive(self.now(), datagram, client)
        self.twin.advance(self.now())
        for client, datagram in self.twin.take_outgoing():
            self._socket.sendto(datagram, client)


def codes(report):
    return [alarm["code"] for alarm in report["alarms"]]


def undisturbed(folder, attempt):
    """The report and the bench of ``attempt(bench)``, tried again if the machine itself stalled."""
    for number in range(4):
        (place := folder / str(number)).mkdir()
        with Loopback(place) as bench:
            report = attempt(bench)
        if not STALLS & set(codes(report)):
            break
    return report, bench


def children(process):
    """The living ones. Linux only."""
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, parent, *_ = stat.read_text().rpartition(")")[2].split()
            if int(parent) == process.pid and state != "Z":
                found.append(int(stat.parent.name))
    return found


MISHAPS = {
    "kill": lambda box: box.kill(),
    "kill of the group": lambda box: os.killpg(box.pid, signal.SIGKILL),
    "freeze": lambda box: box.send_signal(signal.SIGSTOP),
    "freeze of the group": lambda box: os.killpg(box.pid, signal.SIGSTOP),
}
