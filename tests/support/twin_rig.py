"""A twin with one z21 client whose packets are spelt out here, apart from both real codecs."""

from collections import defaultdict
from functools import reduce
from operator import xor

from stellwerk.files.document import Document
from stellwerk.files.layout import read_layout
from stellwerk.model.commands import DeclareTrain, Drive
from stellwerk.model.faults import Fault, FaultKind
from stellwerk.model.stock import Placed, Span, Train
from stellwerk.model.track import Lie, Port
from stellwerk.twin import Twin, wire_for_twin
from stellwerk.twin.counterpart import Counterpart

# Step n of either loco is n/2 m/s, so step 20 is 10 m/s and step 5 is coupling speed.
LOCOS = """
format: 1
locos:
  V1: {address: 1, max_speed: 226.8}
  V2: {address: 2, max_speed: 226.8}
"""
FORK = f"""{LOCOS}
blocks:
  West: {{length: 200}}
  Main: {{length: 300, platform: [40, 200]}}
  Side: {{length: 150}}
  East: {{length: 200}}
points:
  W: {{length: 20, throw_time: 1}}
links: [[West.b, W.toe], [W.straight, Main.a], [W.diverging, Side.a], [Main.b, East.a]]
uncouplers:
  U: {{at: West.b, inset: 30}}
"""


def x_bus(*message):
    return bytes((len(message) + 5, 0, 0x40, 0, *message, reduce(xor, message)))


def set_flags(flags):
    return bytes.fromhex("08005000") + flags.to_bytes(4, "little")


POWER_ON, POWER_OFF, STOP_ALL = x_bus(0x21, 0x81), x_bus(0x21, 0x80), x_bus(0x80)
IS_ON, IS_OFF, IS_SHORT, IS_STOPPED = x_bus(0x61, 1), x_bus(0x61, 0), x_bus(0x61, 8), x_bus(0x81, 0)


def layout_of(text):
    return read_layout(Document(text, "twin.yaml"))


class Rig:
    def __init__(self, text=FORK, flags=0x08010003, **options):
        self.layout = wire_for_twin(layout_of(text))
        self.twin = Twin(self.layout, self.layout.trains.values(), **options)
        self.now = 0.0
        self.heard = []  # (time, client, datagram)
        self.send(set_flags(flags))

    def send(self, datagram, client="box"):
        """What the client hears at once."""
        self._collect()
        self.twin.receive(self.now, datagram, client)
        return [datagram for _, to, datagram in self._collect() if to == client]

    def wait(self, seconds):
        self._collect()
        end = self.now + seconds
        while (wake := self.twin.next_wake()) is not None and wake <= end:
            self.now = wake
            self.twin.advance(wake)
            self._collect()
        self.now = end
        self.twin.advance(end)

    def _collect(self):
        new = [(self.now, *outgoing) for outgoing in self.twin.take_outgoing()]
        self.heard += new
        return new

    def placed(self, name, block, front, facing="b", vehicles=(20, 20, 20), **train):
        passage = self.layout.track.blocks[block].towards(facing)
        return Placed(Train(name, vehicles, **train), (Span(passage, front - sum(vehicles), front),))

    def put(self, *place, by_hand=True, **train):
        self.twin.observe(self.now, DeclareTrain(self.placed(*place, **train), by_hand))

    def drive(self, address, step, authority=None):
        """A negative step is backwards."""
        port = authority and Port(*authority.split("."))
        self.twin.observe(self.now, Drive(address, 128, abs(step), step >= 0, authority=port))
        return self.send(x_bus(0xE4, 0x13, 0, address, (step >= 0) << 7 | (step and abs(step) + 1)))

    def throw(self, points, lie):
        self._activate(self.layout.track.junctions[points].drive, lie is Lie.STRAIGHT)

    def pulse(self, uncoupler):
        self._activate(self.layout.uncouplers[uncoupler].drive, False)

    def _activate(self, drive, output):
        for code in (0xA8, 0xA0):
            self.send(x_bus(0x53, *(drive.address - 1).to_bytes(2), code | output))

    def inject(self, kind, **details):
        fault = Fault(FaultKind(kind), **details)
        self.twin.inject(self.now, fault)
        return fault

    def repair(self, what=None):
        self.twin.repair(self.now, what)

    def occupied(self):
        snapshot = self.send(bytes.fromhex("0500810000"), "meter")[0]
        return {sensor for sensor in self.layout.sensors if self._bit(sensor, snapshot)}

    def edges(self, sensor):
        """The changes pushed so far, as (time, occupied)."""
        self._collect()
        edges = [(None, False)]
        for time, client, datagram in self.heard:
            if client == "box" and datagram[2] == 0x80 and self._bit(sensor, datagram) != edges[-1][1]:
                edges.append((time, not edges[-1][1]))
        return edges[1:]

    def _bit(self, sensor, snapshot):
        module, contact = self.layout.sensors[sensor].input.address
        return bool(snapshot[4 + module] >> contact - 1 & 1)

    def place(self, train):
        return [(s.passage.element, round(s.start, 3), round(s.end, 3)) for s in self.twin.spans(train)]

    def findings(self):
        return [(f.kind, f.train, f.element, f.avoidable) for f in self.twin.findings]


def fork_with_train(**train):
    """Train A, 60 m, has its front 10 m before the points."""
    rig = Rig()
    rig.put("A", "West", 190, loco="V1", **train)
    return rig


class Probe(Counterpart):
    """Takes a counterpart's place, and notes what the railway tells it as (time, value) for each sensor."""

    def __init__(self, rig, device):
        super().__init__(rig.twin.counterparts[device].bench)
        self.told = defaultdict(list)
        self._names = {sensor.input: name for name, sensor in rig.layout.reporting.items()}
        rig.twin.counterparts[device] = self

    def levels(self, changes):
        for wire, active in changes:
            self.total(wire, active)

    def total(self, wire, count):
        self.told[self._names[wire]].append((round(self.bench.agenda.now, 5), count))
