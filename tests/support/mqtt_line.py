"""A short line on MQTT, and its session joined to the twin's stations with no box."""

from dataclasses import replace

from stellwerk.model.commands import Drive
from stellwerk.runtime.simulation import Simulation
from stellwerk.twin import Twin
from tests.support.lab import layout_of

LINE = """
format: 1
name: Line
blocks: {A: {length: 200}, B: {length: 2000}, C: {length: 200}}
points:
  W1: {drive: {mqtt: actuator/1, straight: L}}
links: [[A.b, W1.toe], [W1.straight, B.a], [W1.diverging, C.a]]
signals:
  N1: {at: A.b, drive: {mqtt: signal/1, straight: R}}
sensors:
  Z1: {at: A.b, counts: axles, input: {mqtt: sensor/1}}
  Z2: {at: B.a, counts: axles, input: {mqtt: sensor/2}}
  Z3: {at: C.a, counts: axles, input: {mqtt: sensor/3}}
  GC: {covers: [C], input: {mqtt: sensor/c}}
locos:
  V100: {address: 3, max_speed: 72, station: mqtt}
  V60: {address: 12, max_speed: 36, station: mqtt}
trains:
  Goods: {loco: V100, length: 60, vehicles: 3, axles: 10, at: A, facing: b}
hardware:
  mqtt: {host: 127.0.0.1}
"""
ON_A_Z21 = ((", station: mqtt", ""), ("hardware:", "hardware:\n  z21: {host: 127.0.0.1}"))
START, STOP = Drive(3, 128, 1, True), Drive(3, 128, 0, True)


def line(*changes):
    text = LINE
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return layout_of(text)


def untimed(events):
    return [replace(event, time=0.0) for event in events]


class Joined:
    def __init__(self, layout):
        self.now = 0.0
        self.twin = Twin(layout, layout.trains.values())
        self.events = []
        self._simulation = Simulation(layout, self.twin, ["mqtt"])
        self.session = self._simulation.sessions["mqtt"]
        self._simulation.start(0.0)
        self.wait(0)

    def send(self, *commands):
        self._simulation.send(self.now, commands)
        self.wait(0)

    def wait(self, seconds):
        end = self.now + seconds
        while True:
            self._simulation.exchange(self.now, lambda _, events: self.events.extend(events))
            if self.now >= end:
                return
            self.now = max(self.now, min(end, self._simulation.next_wake(), self.twin.next_wake() or end))
            self.twin.advance(self.now)
            self._simulation.wake(self.now)

    def take(self):
        events, self.events = self.events, []
        return untimed(events)
