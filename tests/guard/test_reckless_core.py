"""With no interlocking at all, only random commands, the guard alone keeps the twin free of accidents."""

from math import inf
from random import Random

import pytest

from stellwerk.model.commands import DeclareTrain, Drive, PowerOn, SetPoints, StopAll
from stellwerk.model.events import PointsRead, SensorsRead
from stellwerk.model.track import Lie
from tests.support.guarded import Guarded, with_sensors
from tests.support.twin_rig import POWER_ON, STOP_ALL, Rig

# A passing loop, a double slip, a reversing loop and a siding.
YARD = """
format: 1
name: Yard
blocks:
  West: {length: 200}
  Main: {length: 150}
  Loop: {length: 150}
  East: {length: 120}
  Bow: {length: 250}
  Stub: {length: 100}
  Dock: {length: 100}
points: {W1: {}, W2: {throw_time: 2}, W3: {}}
crossings: {X: {kind: double_slip}}
links:
  - [West.b, W1.toe]
  - [W1.straight, Main.a]
  - [W1.diverging, Loop.a]
  - [Main.b, W2.straight]
  - [Loop.b, W2.diverging]
  - [W2.toe, X.a1]
  - [X.a2, Stub.b]
  - [X.b2, Dock.a]
  - [X.b1, East.a]
  - [East.b, W3.toe]
  - [W3.straight, Bow.a]
  - [W3.diverging, Bow.b]
locos:
  Red: {address: 1, max_speed: 126}
  Blue: {address: 2, max_speed: 60}
  Green: {address: 3, max_speed: 160}
trains:
  Red: {loco: Red, length: 60, at: West, facing: b}
  Blue: {loco: Blue, length: 20, at: Loop, facing: a}
  Green: {loco: Green, length: 80, at: Bow, facing: b}
"""
WIRINGS = {
    "every element": ("West", "Main", "Loop", "East", "Bow", "Stub", "Dock", "W1", "W2", "W3", "X"),
    "blocks only": ("West", "Main", "Loop", "East", "Bow", "Stub", "Dock"),
    "shared": ("West W1", "Main", "Loop", "W2 X", "East W3", "Bow", "Stub", "Dock"),
}


class Reckless:
    def __init__(self, wiring, seed, guarded=True):
        text = with_sensors(*WIRINGS[wiring], text=YARD)
        self.box, self.railway = Guarded(text), Rig(text)
        self.layout, self.random, self.guarded = self.box.layout, Random(seed), guarded
        self.shown, self.done, self.edges = set(), 0, 0
        self.box.send(*map(DeclareTrain, self.layout.trains.values()))
        self.railway.wait(self.box.now)
        self.railway.send(POWER_ON)
        self.wait(1)

    def run(self, orders):
        """The kinds of accident that happen."""
        for _ in range(orders):
            command = self.any_command()
            if self.guarded:
                self.box.send(command)
            else:
                self.carry_out(command)
            self.wait(self.random.expovariate(0.5))
        # A lower speed always passes, even with an authority cut too short to keep: that overrun is no crash.
        return {kind for kind, *_ in self.railway.findings()} - {"overrun"}

    def any_command(self):
        choose, track = self.random.choice, self.layout.track
        if self.random.random() < 0.4:
            return SetPoints(choose(list(track.junctions)), choose(list(Lie)))
        train, forward = choose(list(self.layout.locos)), choose([True, False])
        spans = self.railway.twin.spans(train)
        passage = spans[-1].passage if forward else spans[0].passage.reversed()
        for _ in range(self.random.randrange(6)):
            passage = choose(track.after(passage) or [passage])
        return self.box.order(train, choose([0, 8, 25, 60, 60, 126, 126]), str(passage.exit), forward)

    def wait(self, seconds):
        box, railway = self.box, self.railway
        until = box.now + seconds
        while box.now < until:
            while self.done < len(box.sent):
                self.done += 1
                if self.guarded:
                    self.carry_out(box.sent[self.done - 1][1])
            wakes = (until, box.guard.next_wake or inf, railway.twin.next_wake() or inf)
            box.now = max(min(wakes), box.now + 1e-6)
            railway.wait(box.now - railway.now)
            occupied = railway.occupied()
            changed, self.shown = sorted(occupied ^ self.shown), occupied
            self.edges += len(changed)
            box.tell(SensorsRead(tuple((sensor, sensor in occupied) for sensor in changed)))

    def carry_out(self, command):
        match command:
            case Drive(address, _, step, forward, _, authority):
                self.railway.drive(address, step if forward else -step, authority and str(authority))
            case SetPoints(points, lie):
                self.railway.throw(points, lie)
                self.box.tell(PointsRead(points, lie))
            case StopAll():
                self.railway.send(STOP_ALL)
                self.box.send(*(self.box.order(name, 0) for name in self.layout.locos), PowerOn())
            case PowerOn():
                self.railway.send(POWER_ON)


@pytest.mark.parametrize("wiring", WIRINGS)
@pytest.mark.parametrize("seed", [2, 9])
def test_the_guard_alone_prevents_every_accident(wiring, seed):
    core = Reckless(wiring, seed)
    assert core.run(1000) == set()
    assert core.edges > 40
    assert {2, 19, 20, 23} <= set(core.box.codes)
    assert not {1, 3, 4, 9, 10, 11} & set(core.box.codes)


def test_the_same_commands_cause_accidents_without_it():
    assert Reckless("every element", 0, guarded=False).run(1000)
