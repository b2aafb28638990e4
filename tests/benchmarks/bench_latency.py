"""From a sensor datagram to the stop datagram, with the desk open, beside a bare UDP echo.

This process is the z21. It runs the twin, and times on its own socket how long the desk, which is a process
with ``--hardware``, takes to answer a ghost with a stop. Each ghost comes at a random moment while trains
move and the panel and the plot repaint. Without a display it starts Xvfb.

The part ``demo`` has three trains. The others have 2,016 elements and 32 trains in automatic traffic:
``large`` as it is, ``zoom`` with the wheel turning ten times a second, and ``export`` with one export of the
log after another. The arguments select the parts, and a number among them sets the samples.
"""

import asyncio
import random
import re
import socket
import sys
import tempfile
import time
from contextlib import ExitStack
from itertools import count, takewhile
from pathlib import Path
from statistics import median, quantiles

from stellwerk.devices.z21.encode import STOP_ALL
from stellwerk.files.layout import find_layout, load_layout
from stellwerk.model.faults import Fault, FaultKind
from stellwerk.model.requests import Move, Resume, SwitchAutomatic
from stellwerk.twin import Twin
from tests.support.screens import launch, run_desk, with_a_screen
from tests.support.sprawl import sprawl

SAMPLES = 300
MOST_MEDIAN, MOST_99TH = 2.0, 15.0  # ms
PARTS = ("demo", "large", "zoom", "export")
GHOST_AT = {"Ahlenried – Birkwalde – Korntann": "Loco shed", "Sprawl": "S5/2"}  # by the layout's name
LEAST_MOVING = 30
SHUTTLES = {
    "Railbus": ("Birkwalde 3", "Ahlenried 1"),
    "Express": ("Birkwalde 2", "Korntann 1"),
    "Shunter": ("Korntann 3", "Goods shed"),
}
HOLD_TIME = 0.3  # s; the box waits this long after each Resume
ACCELERATION = 10  # m/s²
QUIET = (0.1, 0.5)  # s of traffic before an echo, and again before a ghost
PATIENCE = 120  # s
HOST = "127.0.0.1"

_ECHO = """
import asyncio

class Echo(asyncio.DatagramProtocol):
    def connection_made(self, transport):
        self.transport = transport
        print(transport.get_extra_info("sockname")[1], flush=True)

    def datagram_received(self, data, sender):
        self.transport.sendto(data, sender)

loop = asyncio.new_event_loop()
loop.run_until_complete(loop.create_datagram_endpoint(Echo, local_addr=("127.0.0.1", 0)))
loop.run_forever()
"""
_DESK = "from tests.benchmarks.bench_latency import open_desk; open_desk()"


def open_desk():
    """The desk as the command opens it, with a signaller who resumes, and keeps the trains going."""
    part, file = sys.argv[1], Path(sys.argv[2])

    async def signaller(window):
        link = window.link
        if part != "demo":
            link.ask(SwitchAutomatic(True))
        if part == "export":
            link.start(export_for_ever(window, file.with_name("log.xlsx")))
        for turn in takewhile(lambda _: link.open, count()):
            signal_trains(link, SHUTTLES if part == "demo" else {})
            if part == "zoom":
                window.panel.view.zoom_by(1.25 if turn // 12 % 2 == 0 else 0.8)
            await asyncio.sleep(0.1)

    run_desk([file, "--hardware", "--state", file.parent], signaller)


async def export_for_ever(window, target):
    from stellwerk.desk.jobs import JobWindow, start_job
    from stellwerk.runtime.jobs import Job

    while window.link.open:
        if not window.findChildren(JobWindow):
            job = Job("export", [f"--output={target}", str(window.link.railway.journal_path)])
            start_job(window.link, window, job, target, str)
        await asyncio.sleep(0.05)


def signal_trains(link, shuttles):
    view = link.view
    if view.mode == "stopped" and not any(state.unidentified for state in view.elements.values()):
        for alarm in view.alarms:
            if alarm.note.element not in GHOST_AT.values():
                print(f"An alarm that is not the ghost's: {alarm.note.message}", file=sys.stderr)
        link.ask(Resume())
    for name, (out, home) in shuttles.items() if view.mode == "running" else ():
        if not (train := view.trains[name]).orders:
            link.ask(Move(name, home if train.block == out else out))
    if moving := [name for name, train in view.trains.items() if train.speed]:
        link.focus(link.train if link.train in moving else moving[0])


class Station:
    """The twin on a blocking socket, so that nothing but the desk lies between two time stamps."""

    def __init__(self, layout, link, least_moving):
        self.twin = Twin(layout, layout.trains.values())
        self._link, self._trains, self._least_moving = link, list(layout.trains), least_moving
        self._start = time.monotonic()

    @property
    def busy(self):
        return sum(bool(self.twin.speed(name)) for name in self._trains) >= self._least_moving

    def now(self):
        return time.monotonic() - self._start

    def serve(self, seconds):
        end = self.now() + seconds
        while (left := end - self.now()) > 0:
            self.twin.advance(self.now())
            self._send(self.twin.take_outgoing())
            if heard := self._receive(min(left, 0.005)):
                self.twin.receive(self.now(), *heard)

    def serve_until(self, condition, verb):
        give_up = self.now() + PATIENCE
        while not condition():
            if self.now() > give_up:
                sys.exit(f"The trains do not {verb}.")
            self.serve(0.02)

    def time_a_stop(self, ghost):
        self.twin.inject(self.now(), ghost)
        report, heard = self.twin.take_outgoing(), []
        sent = time.perf_counter()
        self._send(report)
        while not (heard and STOP_ALL in heard[-1][0]):
            heard.append(self._receive(PATIENCE) or sys.exit("The desk did not stop for the ghost."))
        taken = time.perf_counter() - sent
        for datagram in heard:
            self.twin.receive(self.now(), *datagram)
        self.serve_until(lambda: self.twin.standing, "stop")
        self.twin.repair(self.now())
        return taken

    def _send(self, outgoing):
        for client, datagram in outgoing:
            self._link.sendto(datagram, client)

    def _receive(self, within):
        self._link.settimeout(within)
        try:
            return self._link.recvfrom(2048)
        except TimeoutError:
            return None


def time_an_echo(link):
    sent = time.perf_counter()
    link.send(bytes(15))
    link.recv(2048)
    return time.perf_counter() - sent


def lively_demo(port):
    """Every ghost stops the trains, so they have to get going again quickly to cover any ground."""
    text = find_layout("demo").read_text(encoding="utf-8")
    text = re.sub(r"acceleration: [\d.]+", f"acceleration: {ACCELERATION}", text)
    text = text.replace("\nsettings:\n", f"\nsettings:\n  hold_time: {HOLD_TIME}\n")
    return f"{text}\nhardware: {{z21: {{host: {HOST}, port: {port}}}}}\n"


def measure(part, samples):
    """The seconds that each stop took, and each echo."""
    with ExitStack() as held:
        folder = Path(held.enter_context(tempfile.TemporaryDirectory()))
        link, echo = (held.enter_context(socket.socket(type=socket.SOCK_DGRAM)) for _ in range(2))
        link.bind((HOST, 0))
        echo.settimeout(PATIENCE)
        echo.connect((HOST, int(launch(held, sys.executable, "-c", _ECHO).stdout.readline())))
        port, file = link.getsockname()[1], folder / "layout.yaml"
        text = lively_demo(port) if part == "demo" else sprawl(port=port)
        file.write_text(text, encoding="utf-8")
        layout = load_layout(file)
        station = Station(layout, link, 1 if part == "demo" else LEAST_MOVING)
        ghost = Fault(FaultKind.GHOST, sensor=layout.detector[GHOST_AT[layout.name]])
        launch(held, sys.executable, "-c", _DESK, part, file, env=with_a_screen(held, folder))
        chance, stops, echoes = random.Random(0), [], []
        while len(stops) < samples:
            station.serve_until(lambda: station.busy, "start")
            station.serve(chance.uniform(*QUIET))
            echoes.append(time_an_echo(echo))
            station.serve(chance.uniform(*QUIET))
            if station.busy:
                stops.append(station.time_a_stop(ghost))
        return stops, echoes


def figures(times):
    """The median, the 99th percentile and the longest, in ms."""
    return [1000 * t for t in (median(times), quantiles(times, n=100, method="inclusive")[98], max(times))]


def main():
    samples = next((int(word) for word in sys.argv[1:] if word.isdigit()), SAMPLES)
    print(f"{samples} samples, in ms        median  99th percentile  longest")
    missed = False
    for part in [word for word in sys.argv[1:] if not word.isdigit()] or PARTS:
        stop, echo = map(figures, measure(part, samples))
        for name, row in ((f"Sensor to stop: {part}", stop), ("  bare UDP echo", echo)):
            print(f"{name:24} {row[0]:8.2f} {row[1]:16.2f} {row[2]:8.2f}", flush=True)
        missed |= (part == "demo" and stop[0] > MOST_MEDIAN) or stop[1] > MOST_99TH
    print(f"Targets: {MOST_99TH:g} ms at the 99th percentile, and on demo {MOST_MEDIAN:g} ms median")
    sys.exit(missed)


if __name__ == "__main__":
    main()
