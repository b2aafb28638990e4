"""A ladder of relay points with inputs on the header, and its twin behind smbus2 and gpiod."""

import asyncio
import errno
import os
import select
import threading
import time
from collections import deque
from contextlib import asynccontextmanager
from dataclasses import replace
from functools import cache

from stellwerk.devices.contract import Rim
from stellwerk.model.commands import SetPoints
from stellwerk.model.wiring import Gpio, Relays
from stellwerk.runtime.simulation import Simulation
from stellwerk.twin import Twin
from tests.support.lab import layout_of

LOW, HIGH = 0x20, 0x21
ENTRY, EXIT, DETECTOR = 17, 27, 22  # BCM numbers


@cache
def ladder(points=10, inverted=(), pulse=0.3, bus=1, chip=None):
    """Wn is on relay n. The barrier "Exit" is inverted."""
    numbers = range(1, points + 1)
    drives = {f"W{n}": {"drive": {"relay": n, "invert": n in inverted}} for n in numbers}
    links = [["Line.b", "W1.toe"], *([f"W{n - 1}.straight", f"W{n}.toe"] for n in numbers[1:])]
    layout = layout_of(f"""
format: 1
name: Ladder
blocks: { ({name: {"length": 200} for name in ["Line", *(f"T{n}" for n in numbers)]}) }
points: {drives}
links: {links + [[f"W{n}.diverging", f"T{n}.a"] for n in numbers]}
sensors:
  Entry: {{at: Line.b, counts: vehicles, input: {{pin: 11}}}}
  Exit: {{at: T1.a, counts: vehicles, input: {{bcm: 27, invert: true}}}}
  Detector: {{covers: [Line], input: {{pin: 15}}}}
hardware: {{z21: {{host: 127.0.0.1}}}}
""")
    return replace(
        layout, hardware=replace(layout.hardware, relays=Relays(bus, pulse=pulse), gpio=Gpio(chip))
    )


def untimed(events):
    return [replace(event, time=0.0) for event in events]


async def until(condition):
    give_up = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < give_up
        await asyncio.sleep(0.002)


def fail(code):
    raise OSError(code, os.strerror(code))


class Virtual:
    """One device's session on the twin and a virtual clock."""

    def __init__(self, device, layout, **options):
        self.twin = Twin(layout, (), **options)
        self.simulation = Simulation(layout, self.twin, [device])
        self.session = self.simulation.sessions[device]
        self.now, self.events = 0.0, []
        self.simulation.start(0.0)

    def send(self, *commands):
        self.simulation.send(self.now, commands)

    def wait(self, seconds):
        end = self.now + seconds
        while True:
            self._exchange()
            due = min(self.simulation.next_wake(), self.twin.next_wake() or end + 1)
            if due > end:
                break
            self.now = max(self.now, due)
            self.twin.advance(self.now)
            self._exchange()
            self.simulation.wake(self.now)
        self.now = end
        self.twin.advance(end)

    def _exchange(self):
        self.simulation.exchange(self.now, lambda _, events: self.events.extend(events))


class Pi:
    """The twin in real time. ``SMBus`` and ``Chip`` stand in for the libraries' classes."""

    def __init__(self, layout, twin=None):
        self.layout = layout
        self.twin = twin or Twin(layout, ())
        self.events = []
        self.writes = []  # time, address, byte
        self.refuse = lambda address, byte: None  # an errno, to fail that write
        self.open_error = None
        self.open_buses = 0
        self.labels = {"/dev/gpiochip0": "gpio-brcmstb@107d508500", "/dev/gpiochip4": "pinctrl-rp1"}
        self.foreign = set()  # lines that another program holds
        self.requests = []
        self._began = time.monotonic()
        self._lock = threading.Lock()

    def install(self, patch):
        """``patch`` sets an attribute of a module."""
        import gpiod
        import smbus2

        patch(smbus2, "SMBus", lambda number: SMBus(self, number))
        patch(gpiod, "Chip", lambda path: Chip(self, path))

    def clock(self):
        return time.monotonic() - self._began

    @asynccontextmanager
    async def driving(self, module, **rim):
        self.driver = await module.connect(self.layout, Rim(self.clock, self.events.extend, **rim))
        try:
            yield self.driver
        finally:
            self.closed_safely = await self.driver.close()

    def throw(self, **lies):
        commands = [SetPoints(points, lie) for points, lie in lies.items()]
        with self._lock:
            for command in commands:
                self.twin.observe(self.clock(), command)
        self.driver.send(commands)

    def lies(self, *points):
        with self._lock:
            self.twin.advance(self.clock())
            return [self.twin.lie(name) for name in points]

    @property
    def relays_on(self):
        return set(self.twin.counterparts["relays"].on)

    def ask(self, device, item):
        with self._lock:
            self.twin.deliver(self.clock(), device, item)
            *earlier, answer = self.twin.collect(device)
        self._queue(earlier)
        return answer

    def play(self, *changes):
        """Each is (sensor, active, the seconds it lasts). They have all happened when this returns."""
        for sensor, active, lasts in changes:
            self.twin.counterparts["gpio"].levels([(self.layout.sensors[sensor].input, active)])
            self.twin.advance(self.twin.counterparts["gpio"].bench.agenda.now + lasts)
        while self.clock() < self.twin.counterparts["gpio"].bench.agenda.now:
            time.sleep(0.001)
        self.sync()

    def sync(self):
        """Brings the twin to the present, and queues its edges as the kernel does."""
        with self._lock:
            self.twin.advance(self.clock())
            items = self.twin.collect("gpio")
        self._queue(items)

    def _queue(self, items):
        for stamp, line, high, sequence in (edge for _, edges in items for edge in edges):
            for request in self.requests:
                if line in request.offsets:
                    request.queue(round((self._began + stamp) * 1e9), line, high, sequence)


class SMBus:
    def __init__(self, pi, number):
        if pi.open_error or number != pi.layout.hardware.relays.bus:
            fail(pi.open_error or errno.ENOENT)
        self._pi = pi
        pi.open_buses += 1

    def write_byte(self, address, byte):
        pi = self._pi
        if code := pi.refuse(address, byte):
            fail(code)
        if pi.ask("relays", ("write", address, byte)):
            fail(errno.EREMOTEIO)
        pi.writes.append((pi.clock(), address, byte))

    def close(self):
        self._pi.open_buses -= 1


class Chip:
    def __init__(self, pi, path):
        if pi.open_error or path not in pi.labels:
            fail(pi.open_error or errno.ENOENT)
        self._pi, self._path = pi, path

    def __enter__(self):
        return self

    def __exit__(self, *error):
        pass

    def get_info(self):
        import gpiod

        return gpiod.ChipInfo(self._path, self._pi.labels[self._path], 54)

    def get_line_info(self, line):
        import gpiod

        plain = gpiod.LineSettings(direction=gpiod.line.Direction.INPUT)
        modes = plain.bias.value, plain.drive.value, plain.edge_detection.value, plain.event_clock.value
        return gpiod.LineInfo(line, "", self._held(line), "", plain.direction.value, False, *modes, False, 0)

    def request_lines(self, config, consumer=None, event_buffer_size=None, output_values=None):
        from gpiod import LineSettings
        from gpiod.line import Bias, Direction, Edge

        ((offsets, settings),) = config.items()
        assert settings == LineSettings(Direction.INPUT, Edge.BOTH, Bias.PULL_UP)
        assert self._pi.labels[self._path].startswith("pinctrl")
        if any(map(self._held, offsets)):
            fail(errno.EBUSY)
        return LineRequest(self._pi, offsets, event_buffer_size)

    def _held(self, line):
        return line in self._pi.foreign or any(line in request.offsets for request in self._pi.requests)


class LineRequest:
    """The pipe is readable while an event waits. A full buffer drops the oldest."""

    def __init__(self, pi, offsets, size):
        self._pi, self.offsets = pi, offsets
        self.fd, self._bell = os.pipe()
        self.events = deque(maxlen=size)
        self._count = 0
        self._gone = False
        pi.ask("gpio", ("claim", offsets))
        pi.requests.append(self)

    def queue(self, stamp, line, high, sequence):
        from gpiod import EdgeEvent

        if not self.events:
            os.write(self._bell, b".")
        self._count += 1
        kind = EdgeEvent.Type.RISING_EDGE if high else EdgeEvent.Type.FALLING_EDGE
        self.events.append(EdgeEvent(kind.value, stamp, line, self._count, sequence))

    def vanish(self, wakes):
        self._gone = True
        if wakes:
            os.write(self._bell, b".")

    def wait_edge_events(self, timeout):
        return bool(select.select([self.fd], [], [], timeout)[0])

    def read_edge_events(self):
        if self._gone:
            fail(errno.ENODEV)
        assert self.events, "this would block the loop"
        events = [self.events.popleft() for _ in range(min(64, len(self.events)))]
        if not self.events:
            os.read(self.fd, 1)
        return events

    def get_values(self):
        from gpiod.line import Value

        if self._gone:
            fail(errno.ENODEV)
        _, levels = self._pi.ask("gpio", ("read", self.offsets))
        return [Value.ACTIVE if levels[line] else Value.INACTIVE for line in self.offsets]

    def release(self):
        self._pi.requests.remove(self)
        os.close(self.fd)
        os.close(self._bell)
