"""How long a neighbour waits for ``list`` while trains run, from connecting to the end of the reply.

The box is ``stellwerk run --realtime`` on ``five-stations``: eight trains on their circuits, with the twin
and the journal in the same process. A bare asyncio echo in another process is asked in turns with it. An
argument sets the seconds of measuring.
"""

import asyncio
import json
import random
import socket
import sys
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path

from stellwerk.files.layout import find_layout
from tests.benchmarks.bench_latency import HOST, figures
from tests.support.neighbourhood import free_box
from tests.support.screens import launch

SECONDS = 60
WARM_UP = 25  # s, for the trains to end their first dwell
PAUSE = (0.005, 0.035)  # s between two requests
TARGET_MS = 5


async def run_echo():
    async def echo(reader, writer):
        writer.write(await reader.readuntil(b";end"))
        writer.close()

    server = await asyncio.start_server(echo, HOST, 0)
    print(server.sockets[0].getsockname()[1], flush=True)
    await server.serve_forever()


def ask(port):
    """The reply, and the seconds that it took."""
    began, reply = time.perf_counter(), b""
    with socket.create_connection((HOST, port), 5) as link:
        link.sendall(b"list;end")
        while piece := link.recv(4096):
            reply += piece
        return reply, time.perf_counter() - began


def start_box(held, number, seconds):
    folder = Path(held.enter_context(tempfile.TemporaryDirectory()))
    layout = find_layout("five-stations").read_text(encoding="utf-8")
    (folder / "layout.yaml").write_text(f"{layout}\nbox: {number}\n", encoding="utf-8")
    scenario = folder / "run.yaml"
    scenario.write_text(f"{{format: 1, layout: layout.yaml, automatic: true, until: {seconds}}}")
    options = "--realtime", "--json", "--journal", folder / "journal.sqlite"
    box = launch(held, sys.executable, "-m", "stellwerk", "run", scenario, *options)
    while box.poll() is None:
        with suppress(ConnectionRefusedError):
            ask(35000 + number)
            return box
        time.sleep(0.1)
    sys.exit("The box did not start.")


def measure(seconds):
    """Each reply with its time, by server, and the box's report."""
    with ExitStack() as held:
        number, chance = free_box(), random.Random(0)
        echo = launch(held, sys.executable, "-m", "tests.benchmarks.bench_neighbours", "echo")
        ports = {"list": 35000 + number, "Bare asyncio echo": int(echo.stdout.readline())}
        box = start_box(held, number, WARM_UP + seconds + 4)
        time.sleep(WARM_UP)
        answers, end = {name: [] for name in ports}, time.monotonic() + seconds
        while time.monotonic() < end:
            for name, port in ports.items():
                time.sleep(chance.uniform(*PAUSE))
                answers[name].append(ask(port))
        return answers, json.load(box.stdout)


def main(seconds=SECONDS):
    answers, report = measure(int(seconds))
    rows = {name: figures([took for _, took in each]) for name, each in answers.items()}
    print(f"{len(answers['list'])} requests each, in ms  median  99th percentile  longest")
    for name, row in rows.items():
        print("{:24} {:8.2f} {:16.2f} {:8.2f}".format(name, *row))
    started = len({call["train"] for call in report["calls"] if call["departed"] is not None})
    lists = len({reply for reply, _ in answers["list"]})
    print(
        f"{started} trains ran, the list took {lists} forms, and there were {len(report['alarms'])} alarms."
    )
    print(f"Target: under {TARGET_MS} ms at the 99th percentile")
    sys.exit(not (report["ok"] and started) or rows["list"][1] >= TARGET_MS)


if __name__ == "__main__":
    if sys.argv[1:] == ["echo"]:
        asyncio.run(run_echo())
    else:
        main(*sys.argv[1:])
