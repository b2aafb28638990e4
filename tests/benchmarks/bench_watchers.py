"""What remote displays cost the box: from a sensor datagram to the stop datagram, with and without them.

This process is the z21, as in ``bench_latency``. The box is a process on ``demo`` with no window, Mosquitto
another, and the watchers are subscribers in a third. The three cases take turns within one run, so that they
meet the same traffic and the same load. An argument sets the samples of each.
"""

import asyncio
import random
import selectors
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median, quantiles

import paho.mqtt.client as paho

from stellwerk.files.layout import load_layout
from stellwerk.model.faults import Fault, FaultKind
from stellwerk.model.requests import Move, Resume
from stellwerk.runtime.live import LiveRailway
from tests.benchmarks.bench_latency import GHOST_AT, HOST, SHUTTLES, Station, figures, lively_demo
from tests.support.broker import Broker
from tests.support.screens import launch

SAMPLES = 150
TURN = 5  # samples of one case at a stretch
WATCHERS = 50
MOST_ADDED = 10  # per cent of the median
QUIET = (0.15, 0.45)  # s of traffic before a ghost
CASES = {"Not publishing": (0, 0), "No watcher": (1, 0), f"{WATCHERS} watchers": (1, WATCHERS)}


async def run_box(file):
    """Resumes after each ghost, and keeps the trains going. A line on its input says whether it publishes."""
    railway = LiveRailway(load_layout(file), hardware=True, state=Path(file).parent)
    orders = asyncio.Queue()
    asyncio.get_running_loop().add_reader(sys.stdin, lambda: orders.put_nowait(sys.stdin.readline()))
    await railway.start()
    while True:
        await asyncio.sleep(0.1)
        if not orders.empty():
            if not (order := orders.get_nowait()):
                return await railway.close()
            railway.displays.start() if int(order) else await railway.displays.close()
        view = railway.view()
        if view.mode == "stopped" and not any(state.unidentified for state in view.elements.values()):
            railway.request(Resume())
        for name, (out, home) in SHUTTLES.items() if view.mode == "running" else ():
            if not (train := view.trains[name]).orders:
                railway.request(Move(name, home if train.block == out else out))


def run_watchers(port):
    """A line on its input says how many there shall be. It answers with the fewest messages that one got."""
    selector, clients, heard = selectors.DefaultSelector(), [], []
    selector.register(sys.stdin, selectors.EVENT_READ)

    def count(_client, number, _message):
        heard[number] += 1

    while True:
        for key, _ in selector.select():
            if key.data:
                key.data.loop_read()
                continue
            if not (order := sys.stdin.readline()):
                return
            print(min(heard, default=0), flush=True)
            for client in clients:
                selector.unregister(client.socket())
                client.disconnect()
            heard[:] = [0] * int(order)
            clients = [paho.Client(paho.CallbackAPIVersion.VERSION2, userdata=n) for n in range(int(order))]
            for client in clients:
                client.on_message = count
                client.connect(HOST, port, keepalive=600)
                client.subscribe("stellwerk/v1/+/+", 1)
                selector.register(client.socket(), selectors.EVENT_READ, client)
            break


def measure(samples):
    """The seconds that each stop took, by case, and the messages that the least served watcher got."""
    with ExitStack() as held:
        folder = Path(held.enter_context(tempfile.TemporaryDirectory()))
        broker = held.enter_context(Broker(folder))
        link = held.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        link.bind((HOST, 0))
        mqtt = f", mqtt: {{host: {HOST}, port: {broker.port}, displays: true}}}}\n"
        file = folder / "demo.yaml"
        file.write_text(lively_demo(link.getsockname()[1]).removesuffix("}\n") + mqtt, encoding="utf-8")
        layout = load_layout(file)
        station = Station(layout, link, 1)
        ghost = Fault(FaultKind.GHOST, sensor=layout.detector[GHOST_AT[layout.name]])
        box, watchers = (
            launch(
                held, sys.executable, "-m", "tests.benchmarks.bench_watchers", *role, stdin=subprocess.PIPE
            )
            for role in (("box", file), ("watchers", str(broker.port)))
        )
        chance, stops, messages = random.Random(0), {case: [] for case in CASES}, 0
        for _ in range(0, samples, TURN):
            for case in chance.sample(list(CASES), len(CASES)):
                for process, order in zip((box, watchers), CASES[case], strict=True):
                    print(order, file=process.stdin, flush=True)
                station.serve(0.5)
                wanted = len(stops[case]) + TURN
                while len(stops[case]) < wanted:
                    station.serve_until(lambda: station.busy, "start")
                    station.serve(chance.uniform(*QUIET))
                    if station.busy:
                        stops[case].append(station.time_a_stop(ghost))
                messages += int(watchers.stdout.readline())
        print(0, file=watchers.stdin, flush=True)
        messages += int(watchers.stdout.readline())
        box.stdin.close()
        while box.poll() is None:
            station.serve(0.05)
        return stops, messages


def added(times, base):
    """To the median, in per cent, with the ends of its 95 % bootstrap interval."""
    chance = random.Random(0)

    def again(sample):
        return median(chance.choices(sample, k=len(sample)))

    low, *_, high = quantiles((again(times) / again(base) for _ in range(1000)), n=40)
    return [100 * (ratio - 1) for ratio in (median(times) / median(base), low, high)]


def main(samples=SAMPLES):
    began = time.monotonic()
    stops, messages = measure(int(samples))
    silent, alone, watched = stops.values()
    print(f"{len(watched)} samples each, in ms  median  99th percentile  longest")
    for case, times in stops.items():
        print("{:22} {:8.2f} {:16.2f} {:8.2f}".format(case, *figures(times)))
    print(f"Every watcher got at least {messages} messages. The run took {time.monotonic() - began:.0f} s.")
    for what, base in (("no watcher", alone), ("not publishing", silent)):
        print("Beside {}: {:+.1f} % (95 % interval {:+.1f} to {:+.1f})".format(what, *added(watched, base)))
    print(f"Target: {WATCHERS} watchers add under {MOST_ADDED} % to the median with no watcher")
    sys.exit(not messages or added(watched, alone)[0] >= MOST_ADDED)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["box", file]:
            asyncio.run(run_box(file))
        case ["watchers", port]:
            run_watchers(int(port))
        case arguments:
            main(*arguments)
