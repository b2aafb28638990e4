"""Two boxes as two processes, on one twin that is a third."""

import json
import re
import signal
import socket
import sys
import time
from contextlib import suppress

import pytest

from stellwerk.journal.reader import reading
from stellwerk.model.errors import UserError
from tests.support.neighbourhood import free_box

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM to catch")

_TRACK = """
format: 1
box: {box}
settings: {{stop_margin: 8, hold_time: 0.5, speed: 50}}
blocks:
  Border: {{length: 10, neighbour: "localhost:{port}"}}
  Track 1: {{length: 50, station: Halt}}
  Track 2: {{length: 50, station: Halt}}
points:
  W1: {{length: 12, diverging_speed: 50}}
links: [[Border.b, W1.toe], [W1.straight, Track 1.a], [W1.diverging, Track 2.a]]
"""
WEST = """
sensors:
  B0: {at: Border.b, counts: vehicles}
  B1: {at: Track 1.a, counts: vehicles}
  B2: {at: Track 2.a, counts: vehicles}
locos:
  Köf: {address: 4, max_speed: 50, acceleration: 4, deceleration: 4}
trains:
  Trip: {loco: Köf, length: 20, vehicles: 2, at: Track 1, facing: a}
"""
EAST = "sensors: {S0: {covers: [W1]}, S1: {covers: [Track 1]}, S2: {covers: [Track 2]}}\n"


@pytest.fixture
def ports(tmp_path, monkeypatch):
    """Of the boxes in west.yaml, with barriers, and east.yaml, with detectors."""
    monkeypatch.chdir(tmp_path)
    west = free_box()
    east = free_box(besides=west)
    for name, box, other, rest in (("west", west, east, WEST), ("east", east, west, EAST)):
        text = _TRACK.format(box=box, port=35000 + other) + rest
        (tmp_path / f"{name}.yaml").write_text(text, encoding="utf-8")
    return 35000 + west, 35000 + east


def wait_for(condition, *processes):
    give_up = time.monotonic() + 90
    while not condition():
        if time.monotonic() > give_up or any(process.poll() is not None for process in processes):
            pytest.fail("\n".join(text for process in processes for text in ended(process)))
        time.sleep(0.25)


def ended(process):
    process.send_signal(signal.SIGTERM)
    return process.communicate(timeout=30)


def free_tracks(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port), 5) as link:
        link.sendall(b"list;end")
        return link.recv(999).decode()


def codes_in(journal):
    with suppress(UserError), reading(journal) as lines:
        return {line.record.code for line in lines}
    return set()


def test_a_train_runs_there_and_back(launch, ports, tmp_path):
    twin = launch("twin", "west.yaml", "east.yaml", "--port", "0")
    port = re.search(r"127\.0\.0\.1:(\d+)", twin.stdout.readline())[1]
    boxes = []
    for part, name in ((2, "east"), (1, "west")):
        step = "{move: Trip, to: Border, track: Track 2}"
        (tmp_path / f"{name}-run.yaml").write_text(f"{{format: 1, layout: {name}.yaml, steps: [{step}]}}")
        options = "--twin", f"{port}:{part}", "--journal", f"{name}.sqlite", "--json"
        boxes.append(launch("run", f"{name}-run.yaml", *options))

    wait_for(lambda: "border.home" in codes_in(tmp_path / "west.sqlite"), twin, *boxes)
    assert [free_tracks(port) for port in ports] == ["Track 1", "Track 1;Track 2"]
    east, west = (json.loads(ended(box)[0]) for box in boxes)
    for report in east, west:
        assert [move["result"] for move in report["moves"]] == ["arrived"] and not report["alarms"]
    assert (west["trains"], east["trains"]) == ({"Trip": {"block": "Track 2", "facing": "a"}}, {})
    assert not re.search("collision|derailment|overrun", ended(twin)[0])


def test_one_command_opens_both_desks_and_ends_them(launch, ports):
    twin = launch("twin", "west.yaml", "east.yaml", "--desks", "--port", "0")
    try:
        wait_for(lambda: [free_tracks(port) for port in ports] == ["Track 2", "Track 1;Track 2"], twin)
    finally:
        errors = ended(twin)[1]
    assert twin.returncode == 0 and "Traceback" not in errors
    assert [free_tracks(port) for port in ports] == [None, None]


def test_a_desk_that_cannot_open_ends_them_all(launch, ports):
    with socket.create_server(("127.0.0.1", ports[1])):
        twin = launch("twin", "west.yaml", "east.yaml", "--desks", "--port", "0")
        errors = twin.communicate(timeout=90)[1]
    assert twin.returncode == 2 and "the port is in use" in errors and "desk of east.yaml" in errors
