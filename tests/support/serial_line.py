"""Serial devices for tests: a session fed by hand, and the twin behind pseudo-terminals or a socket."""

import os
import select
import socket
import threading
import time
import tty
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from stellwerk.model.faults import Fault, FaultKind
from stellwerk.twin import Twin
from tests.support.lab import layout_of

# Short blocks, since some journeys over them take real time.
YARD = """
format: 1
settings: {hold_time: 0.3, stop_margin: 5}
blocks:
  A: {length: 20}
  B: {length: 20}
  C: {length: 2000}
points:
  W: {length: 5, throw_time: 0.1, diverging_speed: 80, drive: {dcc: 1}}
links: [[A.b, W.toe], [W.straight, B.a], [W.diverging, C.a]]
signals:
  N: {at: A.b, drive: {dcc: 7}}
  P: {at: C.a, drive: {dcc: 9, aspects: {Hp 0: 0, Hp 1: 16}}}
uncouplers:
  U: {at: C.a, inset: 30, drive: {dcc: 5}}
sensors:
  SA: {covers: [A], input: {s88: [1, 1]}}
  SB: {covers: [B], input: {s88: [2, 16], invert: true}}
  SC: {covers: [C], input: {dccex: 30}}
  SW: {covers: [W], input: {dccex: 31, invert: true}}
locos:
  V1: {address: 3, max_speed: 100, acceleration: 5, deceleration: 5, functions_on: [0]}
  V2: {address: 1234, max_speed: 60, steps: 28}
  V3: {address: 5, max_speed: 60, steps: 14}
trains:
  Goods: {loco: V1, length: 10, at: A, facing: b}
hardware:
  dccex: {port: DCCEX}
  hsi88: {port: HSI88, modules: 2}
"""


def edited(text, *changes):
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return text


def yard(*changes):
    return layout_of(edited(YARD, *changes))


def pieces(data, cuts):
    bounds = [0, *sorted(cut % (len(data) + 1) for cut in cuts), len(data)]
    return [data[start:end] for start, end in pairwise(bounds) if start < end]


class Talk:
    """One session, with the test as its device. ``answers`` maps what it sends to a standing reply."""

    def __init__(self, session):
        self.session = session
        self.now = 0.0
        self.answers = {}
        self._sent = b""
        self._events = []
        session.start(0.0)

    def hear(self, data):
        self.session.receive(self.now, data)
        self.wait(0)

    def order(self, *commands):
        for command in commands:
            self.session.command(self.now, command)
        self.wait(0)

    def wait(self, seconds):
        end = self.now + seconds
        while True:
            while data := b"".join(self.session.take_output()):
                self._sent += data
                for question, answer in self.answers.items():
                    self.session.receive(self.now, answer * data.count(question))
            if self.session.next_wake() > end:
                break
            self.now = max(self.now, self.session.next_wake())
            self.session.wake(self.now)
        self.now = end

    def sent(self):
        self.wait(0)
        sent, self._sent = self._sent, b""
        return sent

    def events(self):
        return [replace(event, time=0.0) for event in self.session.take_events()]


class Bench:
    """The twin in real time on a thread. Each device is at a path in ``folder``, or on a socket."""

    def __init__(self, folder, *changes, network=False):
        self.lock = threading.RLock()
        self.paths = {device: folder / device for device in ("dccex", "hsi88")}
        self.heard = dict.fromkeys(self.paths, b"")
        self.deaf = set()
        self.calls = 0
        self._masters, self._slaves = {}, {}
        self._server = socket.create_server(("127.0.0.1", 0)) if network else None
        station = f"socket://127.0.0.1:{self._server.getsockname()[1]}" if network else self.paths["dccex"]
        self.text = edited(YARD, ("DCCEX", f'"{station}"'), ("HSI88", f'"{self.paths["hsi88"]}"'), *changes)
        self.layout = layout_of(self.text)
        self.twin = Twin(self.layout, self.layout.trains.values())
        self._zero = time.monotonic()
        self._ending = False
        for device in ("hsi88",) if network else self.paths:
            self.plug(device)
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._ending = True
        self._thread.join()
        for device in list(self._masters):
            self.unplug(device)
        if self._server:
            self._server.close()

    def now(self):
        return time.monotonic() - self._zero

    def plug(self, device):
        with self.lock:
            self._masters[device], self._slaves[device] = os.openpty()
            tty.setraw(self._slaves[device])
            os.set_blocking(self._masters[device], False)
            self.paths[device].symlink_to(os.ttyname(self._slaves[device]))

    def unplug(self, device):
        with self.lock:
            self.paths[device].unlink(missing_ok=True)
            for table in (self._masters, self._slaves):
                if device in table:
                    os.close(table.pop(device))

    def say(self, device, data):
        with self.lock, suppress(KeyError, OSError):
            os.write(self._masters[device], data)

    def fault(self, kind, **subject):
        with self.lock:
            self.twin.inject(self.now(), Fault(FaultKind(kind), **subject))

    def speed(self):
        with self.lock:
            return self.twin.speed("Goods")

    def _serve(self):
        while not self._ending:
            time.sleep(0.003)
            with self.lock:
                if self._server and select.select([self._server], [], [], 0)[0]:
                    self.unplug("dccex")
                    self._masters["dccex"] = self._server.accept()[0].detach()
                    self.calls += 1
                self.twin.advance(self.now())
                for device in self.paths:
                    self._exchange(device)

    def _exchange(self, device):
        if device in self._masters and select.select([self._masters[device]], [], [], 0)[0]:
            with suppress(OSError):
                data = os.read(self._masters[device], 4096)
                self.heard[device] += data
                if device not in self.deaf:
                    self.twin.deliver(self.now(), device, data)
        if (data := b"".join(self.twin.collect(device))) and device not in self.deaf:
            self.say(device, data)
