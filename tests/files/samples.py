"""A layout and a scenario that use every key, and the means to change and read them."""

import pytest

from stellwerk.files.document import Document
from stellwerk.files.layout import read_layout
from stellwerk.model.errors import UserError

LAYOUT = """\
format: 1
name: Every key
scale: N
settings:
  speed: 90
  stop_margin: 8
  overlaps: {40: 50, 120: 100}
  min_hold: 20
  style: stepped
  moving_block: true
  hold_time: 2
  signalling: Ks
blocks:
  West: {length: 400, speed: 72, gradient: -12.5, neighbour: localhost:35002}
  Track 1: {length: 250, station: Süd, platform: [40, 200], max_vehicles: 6}
  Track 2: {length: 150 cm, station: Süd, one_way: b, reverse: false}
  Stub: {length: 30, stop: false}
  East: {length: 300}
points:
  W1: {length: 30, speed: 54, diverging_speed: 36, throw_time: 1.5, drive: {dcc: 1, invert: true}}
crossings:
  X: {kind: double_slip, drive: {relay: 3}}
links:
  - [West.b, W1.toe]
  - [W1.straight, Track 1.a]
  - [W1.diverging, Track 2.a]
  - [Track 1.b, X.a1]
  - [Track 2.b, X.a2]
  - [X.b1, East.a]
  - [X.b2, Stub.a]
signals:
  A: {at: West.b, drive: {mqtt: actuator/1, straight: L}}
  P1: {at: Track 1.a}
sensors:
  S1: {covers: [West], input: {rbus: [1, 1]}}
  S2: {covers: [W1, Track 2], input: {s88: [1, 16], invert: true}}
  B1: {at: Track 1.b, counts: vehicles, input: {pin: 8}}
  C1: {at: X.b1, counts: axles, input: {mqtt: sensor/13}}
locos:
  V100: {address: 4, max_speed: 108, functions_on: [0, 4], mass: 62 t, load: 2, driven_mass: 31,
         tractive_effort: {72: 35, 0: 180 kN}, rotating_mass: 1.1, resistance: {air: 8}}
  Köf: {address: 1234, max_speed: 72, steps: 14, acceleration: 0.5, deceleration: 1.2, max_step: 12,
        speed_table: {2: 3.6, 10: 18}}
trains:
  Goods: {loco: V100, length: 60, vehicles: 5, at: Track 1, facing: b,
          wagons: {mass: 48, load: 96, rotating_mass: 1.04, resistance: {base: 1.2, rolling: 0}}}
  RB 1: {loco: Köf, kind: passenger, length: 50, vehicles: [10, 20, 20], axles: 10, priority: 2,
         circuit: [Süd, East], dwell: 30, at: West, facing: a}
  Wagons: {length: 20, at: East, facing: a}
hardware:
  z21: {host: 127.0.0.1, port: 21106}
  dccex: {port: /dev/ttyACM0}
  hsi88: {port: COM3, modules: 2}
  relays: {bus: 1, addresses: [0x20, 0x21]}
  gpio: {}
  mqtt: {host: localhost, port: 1883}
box: 1
rules:
  - {when: {enters: West}, do: [{cancel: this train}], rule: Stop}
uncouplers:
  U: {at: East.a, inset: 12, drive: {dcc: 9}}
panel:
  blocks:
    West: [[0, 0], [10, 0]]
    Track 1: [[16, 0], [26, 0]]
    Track 2: [[16, 3], [26, 3]]
    Stub: [[33, -3], [43, -3]]
    East: [[33, 0], [43, 0]]
  points:
    W1: {centre: [12, 0], toe: [10, 0], straight: [16, 0], diverging: [[15, 3], [16, 3]]}
  crossings:
    X: {centre: [30, 0], a1: [26, 0], a2: [[27, 3], [26, 3]], b1: [33, 0], b2: [33, -3]}
  captions:
    - {text: Süd, at: [21, -3]}
"""

SCENARIO = """\
format: 1
layout: plan.yaml
name: Every step
seed: 7
disturbance: none
until: 120
automatic: false
clock: 10:00:05
steps:
  - {move: Goods, to: West, via: [Track 2], avoid: [X], at: 5}
  - {move: Goods, to: Süd}
  - {fault: ghost, sensor: S1, at: 30, for: 2.5}
  - {fault: lose_wagon, train: Goods, element: W1}
  - {repair: lose_wagon}
  - {cancel: Goods}
  - {shunt: RB 1, area: [West, W1]}
  - {couple: RB 1, to: Wagons}
  - {uncouple: RB 1, uncoupler: U, behind: 1, leaving: Coaches}
  - {end_shunting: RB 1}
  - {throw: W1, lie: diverging}
  - {lock: W1}
  - {unlock: W1}
  - {close: East}
  - {open: East}
  - {remove: Coaches}
  - {place: Wagons, in: East, facing: b}
  - {auxiliary: substitute_signal, target: A, reason: Lamp out}
  - {do: emergency_stop}
"""


def changed(text, old, new):
    assert text.count(old) == 1
    return text.replace(old, new)


def line_of(text, part):
    return text[: text.index(part)].count("\n") + 1


def layout(text=LAYOUT):
    return read_layout(Document(text, "plan.yaml"))


def problems(read, *arguments, **keys):
    with pytest.raises(UserError) as raised:
        read(*arguments, **keys)
    return str(raised.value).splitlines()
