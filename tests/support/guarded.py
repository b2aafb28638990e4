"""A guard on a clock of its own, with the test in the place of both the core and the railway."""

from dataclasses import replace

from stellwerk.files.document import Document
from stellwerk.files.layout import read_layout
from stellwerk.guard import Guard
from stellwerk.model.commands import DeclareTrain, Drive, SetPoints, StopAll
from stellwerk.model.events import LinkUp, PointsRead, Power, PowerRead, SensorsRead, Started, Tick, TotalRead
from stellwerk.model.stock import Placed, Span, Train
from stellwerk.model.track import Lie, Port

# West ─ W1 ─┬─ Main ─┬─ W2 ─ East. One speed step is 1 km/h. Red's head is 110 m short of W1.
#            └─ Loop ─┘
STATION = """
format: 1
name: Station
blocks:
  West: {length: 400}
  Main: {length: 300}
  Loop: {length: 300, max_vehicles: 6}
  East: {length: 400}
points:
  W1: {}
  W2: {}
links:
  - [West.b, W1.toe]
  - [W1.straight, Main.a]
  - [W1.diverging, Loop.a]
  - [Main.b, W2.straight]
  - [Loop.b, W2.diverging]
  - [W2.toe, East.a]
uncouplers:
  U: {at: West.b, inset: 100}
locos:
  Red: {address: 1, max_speed: 126}
  Blue: {address: 2, max_speed: 126}
"""

RELAYS = STATION.replace("W1: {}", "W1: {drive: {relay: 3}}").replace("W2: {}", "W2: {drive: {relay: 4}}")

FIGURE_OF_EIGHT = """
format: 1
name: Eight
blocks: {In: {length: 400}, Bow: {length: 100}, Out: {length: 400}}
crossings: {X: {kind: diamond}}
links: [[In.b, X.a1], [X.b1, Bow.a], [Bow.b, X.a2], [X.b2, Out.a]]
locos: {Red: {address: 1, max_speed: 126}}
"""


def with_sensors(*groups, text=STATION):
    """One detector for each group of elements, named after the first."""
    lines = (f"  {group.split()[0]}: {{covers: [{', '.join(group.split())}]}}\n" for group in groups)
    return f"{text}sensors:\n{''.join(lines)}"


def with_counters(kind, *joints, text=STATION):
    """A counter named after each port, by default at every block end: "vehicles", "axles" or "totals"."""
    text += "sensors:\n" if "sensors:" not in text else ""
    for joint in joints or ("West.b", "Main.a", "Main.b", "Loop.a", "Loop.b", "East.a"):
        counts = f"axles, input: {{mqtt: {joint}}}" if kind == "totals" else kind
        text += f"  {joint}: {{at: {joint}, counts: {counts}}}\n"
    return text


def port(text):
    return Port(*text.split("."))


class NoGuard:
    """Takes the guard's place in the box, and lets everything through."""

    findings, next_wake = (), None

    def __init__(self, layout):
        pass

    def observe(self, event):
        pass

    def worked_off(self):
        pass

    def review(self, now, commands):
        return commands


class Guarded:
    """Powered up, with every detector free for longer than the hold time."""

    def __init__(self, text=None, powered=True):
        text = text or with_sensors("West", "W1", "Main", "Loop", "W2", "East")
        self.layout = read_layout(Document(text, "guarded.yaml"))
        self.guard = Guard(self.layout)
        self.now = 0.0
        self.sent = []  # (time, command)
        self.wakes = 0
        self.tell(Started(()))
        self.tell(LinkUp())
        if powered:
            self.tell(PowerRead(Power.ON))
            self.read(**dict.fromkeys(self.layout.sensors, False))
            self.wait(5)

    @property
    def codes(self):
        return [finding.code for finding in self.guard.findings]

    @property
    def stopped_at(self):
        return next((time for time, command in self.sent if isinstance(command, StopAll)), None)

    def tell(self, event, *commands):
        self.guard.observe(replace(event, time=self.now))
        if isinstance(event, SensorsRead | TotalRead):
            self.guard.worked_off()
        passed = self.guard.review(self.now, list(commands))
        self.sent += [(self.now, command) for command in passed]
        return passed

    def send(self, *commands):
        return self.tell(Tick(), *commands)

    def read(self, *commands, **readings):
        return self.tell(SensorsRead(tuple(readings.items())), *commands)

    def pulse(self, sensor, times=1):
        for active in (True, False) * times:
            self.read(**{sensor: active})

    def count(self, sensor, vehicles):
        """What the sensor gives for so many vehicles, all at once."""
        counter = self.layout.sensors[sensor]
        number = vehicles * (4 if counter.counts == "axles" else 1)
        if counter.totals:
            self.tell(TotalRead(sensor, number))
        else:
            self.pulse(sensor, number)

    def wait(self, seconds):
        until = self.now + seconds
        while self.guard.next_wake is not None and self.guard.next_wake <= until:
            assert self.guard.next_wake > self.now
            self.now = self.guard.next_wake
            self.wakes += 1
            self.send()
        self.now = until

    def placed(self, name, towards, front, length=60, vehicles=3):
        """A train of a loco's name has that loco. Its front is ``front`` into the block."""
        block, end = port(towards)
        train = Train(name, (length / vehicles,) * vehicles, name if name in self.layout.locos else None)
        return Placed(train, (Span(self.layout.track.blocks[block].towards(end), front - length, front),))

    def place(self, name, towards, front, **size):
        self.send(DeclareTrain(self.placed(name, towards, front, **size)))
        if sensor := self.layout.detector.get(port(towards).element):
            self.read(**{sensor: True})

    def throw(self, **lies):
        for points, lie in lies.items():
            self.send(SetPoints(points, Lie(lie)))
            self.tell(PointsRead(points, Lie(lie)))
        self.wait(0.5)

    def order(self, name, step, authority=None, forward=True):
        loco = self.layout.locos[name]
        return Drive(loco.address, loco.steps, step, forward, name, authority and port(authority))

    def drive(self, *order, **direction):
        """Whether the command passes."""
        command = self.order(*order, **direction)
        return any(passed is command for passed in self.send(command))


def station(*sensors, text=None):
    """Red stands in West, and the points lie for Main."""
    rig = Guarded(with_sensors(*sensors) if sensors else text)
    rig.place("Red", "West.b", 290)
    rig.throw(W1="straight", W2="straight")
    return rig
