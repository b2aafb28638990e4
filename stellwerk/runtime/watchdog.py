"""A process of its own that makes the railway safe when the box dies or freezes.

A station keeps locos running, and a relay card keeps a coil on, when their client is gone. The argument is
JSON: each device's configuration for its ``Rescue``. The box then writes JSON lines to standard input:

- ``["panic", device, text]``: what would make that device safe now; null if nothing is at stake. These
  are the heartbeat, and come every 0.1 s.
- ``["deadline", device, time]``: rescue it at this time of the monotonic clock; null calls that off.

After half a second without a heartbeat every device with a panic is rescued, but one with a deadline not
before that has come or is called off. When the pipe closes, all with either are rescued at once.
"""

import json
import signal
import sys
import time
from importlib import import_module
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any

SILENCE = 0.5  # s
READY = b"ready\n"


def watch(configs: dict[str, Any]) -> None:
    rescues = {
        device: import_module(f"stellwerk.devices.{device}.rescue").Rescue(config)
        for device, config in configs.items()
    }
    lines: SimpleQueue[Any] = SimpleQueue()
    Thread(target=_read, args=(lines,), daemon=True).start()
    sys.stdout.buffer.write(READY)
    sys.stdout.flush()
    panics: dict[str, str] = {}
    deadlines: dict[str, float] = {}
    heard, ended = time.monotonic(), False
    while not ended:
        times = [*deadlines.values(), *([heard + SILENCE] if panics.keys() - deadlines.keys() else [])]
        try:
            line = lines.get(timeout=max(0.0, min(times) - time.monotonic()) if times else None)
        except Empty:
            pass
        else:
            if line is None:
                ended = True
            elif line[0] == "panic":
                heard = time.monotonic()
                _note(panics, *line[1:])
            else:
                _note(deadlines, *line[1:])
        now = time.monotonic()
        due = {device for device, deadline in deadlines.items() if ended or deadline <= now}
        if ended or now >= heard + SILENCE:
            due |= panics.keys() - deadlines.keys()
        for device in due:
            deadlines.pop(device, None)
            # Each on a thread, so that a slow one holds up no other. The process ends after the last.
            Thread(target=rescues[device].fire, args=(panics.pop(device, ""),)).start()


def _note(table: dict[str, Any], device: str, value: Any) -> None:
    table.pop(device, None)
    if value is not None:
        table[device] = value


def _read(lines: SimpleQueue[Any]) -> None:
    try:
        with open(sys.stdin.fileno(), "rb", closefd=False) as pipe:
            for line in pipe:
                if line.endswith(b"\n"):  # else the box died in the middle of it
                    lines.put(json.loads(line))
    finally:
        lines.put(None)


if __name__ == "__main__":
    # What ends the box must not end its watchdog first. The closing of the pipe ends it.
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    watch(json.loads(sys.argv[1]))
