"""From a sensor datagram to the stop datagram, with the desk open on ``demo``, beside a bare UDP echo.

This process is the z21. It runs the twin, and times on its own socket how long the desk, which is a process
with ``--hardware``, takes to answer a ghost with a stop. Each ghost comes at a random moment while trains
move and the panel and the plot repaint. Without a display it starts Xvfb. An argument sets the samples.
"""

import os
import random
import re
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median, quantiles

from stellwerk.devices.z21.encode import STOP_ALL
from stellwerk.files.layout import find_layout, load_layout
from stellwerk.model.faults import Fault, FaultKind
from stellwerk.model.requests import Move, Resume
from stellwerk.twin import Twin

SAMPLES = 300
MOST_MEDIAN, MOST_99TH = 2.0, 15.0  # ms
GHOST_AT = "Loco shed"
SHUTTLES = {
    "Railbus": ("Birkwalde 3", "Ahlenried 1"),
    "Express": ("Birkwalde 2", "Korntann 1"),
    "Shunter": ("Korntann 3", "Goods shed"),
}
HOLD_TIME = 0.3  # s; the box waits this long after each Resume
ACCELERATION = 10  # m/s²
QUIET = (0.1, 0.5)  # s of traffic before an echo, and again before a ghost
PATIENCE = 60  # s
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
    from stellwerk.cli import main
    from stellwerk.desk import display

    def application():
        from PySide6.QtCore import QTimer

        app = plain()
        QTimer(app, interval=100, timeout=lambda: signal_trains(app)).start()
        return app

    plain, display.application = display.application, application
    main(["desk", *sys.argv[1:]])


def signal_trains(app):
    for link in (window.link for window in app.topLevelWidgets() if hasattr(window, "link")):
        view = link.view
        if view.mode == "stopped" and not any(state.unidentified for state in view.elements.values()):
            for alarm in view.alarms:
                if alarm.note.element != GHOST_AT:
                    print(f"An alarm that is not the ghost's: {alarm.note.message}", file=sys.stderr)
            link.ask(Resume())
        for name, (out, home) in SHUTTLES.items() if view.mode == "running" else ():
            if not (train := view.trains[name]).orders:
                link.ask(Move(name, home if train.block == out else out))
        if moving := [name for name, train in view.trains.items() if train.speed]:
            link.focus(link.train if link.train in moving else moving[0])


class Station:
    """The twin on a blocking socket, so that nothing but the desk lies between two time stamps."""

    def __init__(self, layout, link):
        self.twin = Twin(layout, layout.trains.values())
        self._link = link
        self._start = time.monotonic()

    def now(self):
        return time.monotonic() - self._start

    def serve(self, seconds):
        end = self.now() + seconds
        while (left := end - self.now()) > 0:
            self.twin.advance(self.now())
            self._send(self.twin.take_outgoing())
            if heard := self._receive(min(left, 0.005)):
                self.twin.receive(self.now(), *heard)

    def serve_until(self, *, standing):
        give_up = self.now() + PATIENCE
        while self.twin.standing != standing:
            if self.now() > give_up:
                sys.exit(f"The trains do not {'stop' if standing else 'start'}.")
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
        self.serve_until(standing=True)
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


def launch(held, *command, **options):
    process = held.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options))
    held.callback(process.terminate)
    return process


def measure(samples):
    """The seconds that each stop took, and each echo."""
    with ExitStack() as held:
        folder = Path(held.enter_context(tempfile.TemporaryDirectory()))
        link, echo = (held.enter_context(socket.socket(type=socket.SOCK_DGRAM)) for _ in range(2))
        link.bind((HOST, 0))
        echo.settimeout(PATIENCE)
        echo.connect((HOST, int(launch(held, sys.executable, "-c", _ECHO).stdout.readline())))
        (file := folder / "demo.yaml").write_text(lively_demo(link.getsockname()[1]), encoding="utf-8")
        environment = {key: value for key, value in os.environ.items() if key != "QT_QPA_PLATFORM"}
        if sys.platform == "linux" and not environment.get("DISPLAY"):
            screen = launch(held, "Xvfb", "-displayfd", "1", "-screen", "0", "1920x1080x24")
            environment["DISPLAY"] = f":{screen.stdout.readline().strip()}"
        layout = load_layout(file)
        station, ghost = Station(layout, link), Fault(FaultKind.GHOST, sensor=layout.detector[GHOST_AT])
        launch(held, sys.executable, "-c", _DESK, file, "--hardware", "--state", folder, env=environment)
        chance, stops, echoes = random.Random(0), [], []
        while len(stops) < samples:
            station.serve_until(standing=False)
            station.serve(chance.uniform(*QUIET))
            echoes.append(time_an_echo(echo))
            station.serve(chance.uniform(*QUIET))
            if not station.twin.standing:
                stops.append(station.time_a_stop(ghost))
        return stops, echoes


def figures(times):
    """The median, the 99th percentile and the longest, in ms."""
    return [1000 * t for t in (median(times), quantiles(times, n=100, method="inclusive")[98], max(times))]


def main():
    samples = int(sys.argv[1]) if sys.argv[1:] else SAMPLES
    stop, echo = map(figures, measure(samples))
    print(f"{samples} samples, in ms    median  99th percentile  longest")
    for name, row in (("Sensor to stop", stop), ("Bare UDP echo", echo)):
        print(f"{name:20} {row[0]:8.2f} {row[1]:16.2f} {row[2]:8.2f}")
    print(
        f"Target for the stop: at most {MOST_MEDIAN:g} ms median and {MOST_99TH:g} ms at the 99th percentile"
    )
    sys.exit(stop[0] > MOST_MEDIAN or stop[1] > MOST_99TH)


if __name__ == "__main__":
    main()
