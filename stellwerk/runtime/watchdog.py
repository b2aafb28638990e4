"""A process of its own that makes the railway safe when the box dies or freezes.

A z21 keeps locos running when its client is gone. The box writes one line to standard input at least every
0.1 s: in hex, the datagram that would make the railway safe now, or nothing if nothing is at stake. After
half a second without a line, or when the pipe closes, the last datagram is sent.

It is run as a script with HOST and PORT, and uses only the standard library, so that it starts at once.
"""

import signal
import socket
import sys
import time
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread

SILENCE = 0.5  # s
_REPEATS = 5  # a datagram can be lost
_SPACING = 0.04  # s


def watch(host: str, port: int) -> None:
    lines: SimpleQueue[bytes | None] = SimpleQueue()
    Thread(target=_read, args=(lines,), daemon=True).start()
    panic = b""
    while True:
        try:
            line = lines.get(timeout=SILENCE if panic else None)
        except Empty:
            _send(panic, host, port)
            panic = b""
            continue
        if line is None:
            _send(panic, host, port)
            return
        panic = line


def _read(lines: SimpleQueue[bytes | None]) -> None:
    try:
        for line in sys.stdin.buffer:
            if line.endswith(b"\n"):  # else the box died in the middle of it
                lines.put(bytes.fromhex(line.decode()))
    finally:
        lines.put(None)


def _send(panic: bytes, host: str, port: int) -> None:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as station:
        for _ in range(_REPEATS if panic else 0):
            with suppress(OSError):
                station.sendto(panic, (host, port))
            time.sleep(_SPACING)


if __name__ == "__main__":
    # What ends the box must not end its watchdog first. The closing of the pipe ends it.
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    watch(sys.argv[1], int(sys.argv[2]))
