"""A bare command station with the quirks that real ones may have, and a session wired to it in virtual time.

The station works on raw bytes and shares no code with the client.
"""

import heapq
from dataclasses import replace
from functools import reduce
from itertools import count
from operator import xor
from struct import pack

from stellwerk.devices.z21.session import Z21Session
from stellwerk.files.document import Document
from stellwerk.files.layout import read_layout

YARD = """
format: 1
name: Yard
blocks: {A: {length: 300}, B: {length: 300}, C: {length: 300}, D: {length: 300}}
points:
  W1: {drive: {dcc: 5}}
  W2: {drive: {dcc: 6, invert: true}}
links: [[A.b, W1.toe], [W1.straight, B.a], [W1.diverging, W2.toe], [W2.straight, C.a], [W2.diverging, D.a]]
signals:
  N1: {at: A.b, drive: {dcc: 9}}
  P1: {at: B.a}
uncouplers:
  U1: {at: B.a, inset: 50, drive: {dcc: 12}}
sensors:
  SA: {covers: [A], input: {rbus: [1, 1]}}
  SB: {covers: [B], input: {rbus: [2, 8]}}
  SC: {covers: [C], input: {rbus: [13, 3], invert: true}}
locos:
  V100: {address: 3, max_speed: 100}
  V200: {address: 1234, max_speed: 140, steps: 28}
hardware: {z21: {host: 127.0.0.1}}
"""

POWER_ON, STOP_ALL = b"\x21\x81", b"\x80"
STATUS, DRIVE, SWITCH, GET_LOCO = b"\x21\x24", b"\xe4\x13", b"\x53", b"\xe3\xf0"


def yard(*replacements):
    text = YARD
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    return read_layout(Document(text, "yard.yaml"))


def dataset(header, data=b""):
    return bytes([len(data) + 4, 0, header, 0, *data])


def x_bus(*data):
    return dataset(0x40, [*data, reduce(xor, data)])


def split(datagram):
    while datagram:
        yield datagram[: datagram[0]]
        datagram = datagram[datagram[0] :]


class Station:
    def __init__(self, *, ignores=(), broadcasts=True, stop_zeroes=False, flag_mask=-1, locked=False):
        self.model, self.firmware = 0x204 if locked else 0x201, 0x143
        self.extended_state = 0
        self.ignores = set(ignores)  # headers, or the first bytes of X-Bus messages
        self.broadcasts = broadcasts
        self.stop_zeroes = stop_zeroes
        self.flag_mask = flag_mask
        self.locked = locked
        self.shorted = False
        self.rbus = bytearray(20)
        self.loconet = {}
        self.loconet_query = 0x80
        self.can = {}  # by module and port: the state, and then the values of its loco list
        self.coils_on = set()
        self.thrown = {}  # what the blades did, as opposed to what the station remembers
        self.out = []
        self.reboot()

    def reboot(self):
        self.flags = self.state = 0
        self.subscribed, self.speeds, self.functions, self.memory, self.aspects = [], {}, {}, {}, {}

    def handle(self, datagram):
        for request in split(datagram):
            header, data = request[2], request[4:]
            if header == 0x40:
                if not self.ignores & {data[:1], data[:2]}:
                    self._x_bus(*data[:-1])
            elif header not in self.ignores:
                self._plain(header, data)

    def set_power(self, state):
        self.state = state
        self._broadcast(x_bus(0x81, 0) if state & 1 else x_bus(0x61, {0: 1, 2: 0, 4: 8}[state]))

    def stop_all(self):
        for address, (mode, speed) in self.speeds.items() if self.stop_zeroes else ():
            self.drive(address, speed & 0x80, mode)
        self.set_power(self.state | 1)

    def drive(self, address, speed, mode=4):
        changed = self.speeds.get(address, (4, 0x80)) != (mode, speed)
        self.speeds[address] = mode, speed
        if changed and address in self.subscribed:
            self._broadcast(self.loco_info(address))

    def switch(self, address, output, active=True):
        self.memory[address] = output + 1
        if active:
            self.thrown[address] = output
        self._broadcast(x_bus(0x43, *address.to_bytes(2), output + 1))

    def loco_info(self, address):
        mode, speed = self.speeds.get(address, (4, 0x80))
        on = self.functions.get(address, 0)
        functions = (on & 1) << 4 | on >> 1 & 0x0F, *(on >> 5).to_bytes(4, "little")
        return x_bus(0xEF, *address.to_bytes(2), mode, speed, *functions)

    def rbus_report(self, group):
        return dataset(0x80, [group, *self.rbus[group * 10 : group * 10 + 10]])

    def can_reports(self, module, port):
        state, *locos = self.can[module, port]
        pages = [(0x11 + n // 2, *[*locos, 0, 0][n : n + 2]) for n in range(0, len(locos) + 1, 2)]
        return [
            dataset(0xC4, pack("<HHBBHH", 0xD123, module, port, *data)) for data in [(1, state, 0), *pages]
        ]

    def set_aspect(self, address, value):
        self.aspects[address] = value
        self._broadcast(x_bus(0x44, *address.to_bytes(2), value, 0))

    def _broadcast(self, report):
        if self.broadcasts and self.flags & 1:
            self.out.append(report)

    def _plain(self, header, data):
        match header:
            case 0x10:
                self.out.append(dataset(0x10, b"\x01\0\0\0"))
            case 0x18:
                self.out.append(dataset(0x18, [self.locked]))
            case 0x1A:
                self.out.append(dataset(0x1A, pack("<II", self.model, self.firmware)))
            case 0x30:
                self.flags = 0
            case 0x50:
                self.flags = int.from_bytes(data, "little")
            case 0x51:
                self.out.append(dataset(0x51, (self.flags & self.flag_mask).to_bytes(4, "little")))
            case 0x81:
                self.out.append(self.rbus_report(data[0]))
            case 0x85:
                values = 500, 10, 480, 35, 20000, 18000, self.state, self.extended_state, 0, 0
                self.out.append(dataset(0x84, pack("<hhhhHHBBBB", *values)))
            case 0xC4:
                self.out += [report for place in self.can for report in self.can_reports(*place)]
            case 0xA4 if data[0] == self.loconet_query:
                self.out += [dataset(0xA4, [1, wire, 0, on]) for wire, on in self.loconet.items()]

    def _x_bus(self, *data):
        match data:
            case 0x21, 0x24:
                self.out.append(x_bus(0x62, 0x22, self.state))
            case 0x21, 0x81:
                self.set_power(4 if self.shorted else 0)
            case (0x80,):
                self.stop_all()
            case 0xE3, 0xF0, high, low:
                address = (high & 0x3F) << 8 | low
                if address not in self.subscribed:
                    self.subscribed = [*self.subscribed[-15:], address]
                self.out.append(self.loco_info(address))
            case 0xE4, 0xF8, high, low, code:
                address, bit = (high & 0x3F) << 8 | low, 1 << (code & 0x3F)
                self.functions[address] = self.functions.get(address, 0) & ~bit | bit * (code >> 6)
            case 0xE4, mode, high, low, speed:
                self.drive((high & 0x3F) << 8 | low, speed, {0x10: 0, 0x12: 2, 0x13: 4}[mode])
            case 0x53, high, low, code:
                address, output, active = high << 8 | low, code & 1, bool(code & 8)
                (self.coils_on.add if active else self.coils_on.discard)((address, output))
                self.switch(address, output, active)
            case 0x54, high, low, value, 0:
                self.set_aspect(high << 8 | low, value)
            case 0x44, high, low, 0:
                value = self.aspects.get(high << 8 | low)
                self.out.append(x_bus(0x44, high, low, value or 0, 0xFF * (value is None)))
            case 0x43, high, low:
                self.out.append(x_bus(0x43, high, low, self.memory.get(high << 8 | low, 0)))


class Bench:
    """``up`` and ``down`` give, for a datagram, the delay of each copy that arrives: none if it is lost."""

    def __init__(self, station=None, layout=None):
        self.station = station or Station()
        self.session = Z21Session(layout or yard())
        self.now = 0.0
        self.events, self.sent = [], []
        self.mend()
        self._flying, self._order = [], count()
        self.session.start(self.now)

    def mend(self, delay=0.002):
        self.up = self.down = lambda datagram: [delay]

    def cut(self):
        self.up = self.down = lambda datagram: []

    def started(self):
        self.run(2.01)
        self.sent.clear()
        return self

    def command(self, *commands):
        for command in commands:
            self.session.command(self.now, command)
        self._collect()

    def hear(self, datagram):
        self.session.receive(self.now, datagram)

    def run(self, seconds):
        """The events of that time."""
        end = self.now + seconds
        while True:
            self._collect()
            wake = self.session.next_wake() or end + 1
            arrival = self._flying[0][0] if self._flying else end + 1
            if min(wake, arrival) > end:
                break
            self.now = max(self.now, min(wake, arrival))
            if arrival <= wake:
                _, _, deliver, datagram = heapq.heappop(self._flying)
                deliver(datagram)
            else:
                self.session.wake(self.now)
        self.now = end
        events, self.events = self.events, []
        return events

    def requests(self, start):
        """(time, message) of each X-Bus message sent that begins with these bytes."""
        datasets = ((time, one) for time, datagram in self.sent for one in split(datagram))
        return [(time, one[4:-1]) for time, one in datasets if one[2] == 0x40 and one[4:].startswith(start)]

    def _collect(self):
        self.events += self.session.take_events()
        for datagram in self.session.take_output():
            self.sent.append((self.now, datagram))
            self._launch(self.up, self.station.handle, datagram)
        while self.station.out:
            self._launch(self.down, self.hear, self.station.out.pop(0))

    def _launch(self, delays, deliver, datagram):
        for delay in delays(datagram):
            heapq.heappush(self._flying, (self.now + delay, next(self._order), deliver, datagram))


def untimed(events):
    return [replace(event, time=0.0) for event in events]
