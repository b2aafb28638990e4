# Short blocks and lively locos, so that a move takes a few seconds. On the Line a train runs for minutes.
#
#   Yard ── West ── W1 ── North
#                     ╲── South ── Line
format: 1
name: Junction
settings: {speed: 80, stop_margin: 8, hold_time: 0.1}
blocks:
  Yard: {length: 22}
  West: {length: 22}
  North: {length: 22}
  South: {length: 22, speed: 70}
  Line: {length: 9000}
points:
  W1: {length: 6, diverging_speed: 80, throw_time: 0.1, drive: {dcc: 1}}
links:
  - [Yard.b, West.a]
  - [West.b, W1.toe]
  - [W1.straight, North.a]
  - [W1.diverging, South.a]
  - [South.b, Line.a]
signals:
  A: {at: West.b}
  P: {at: North.a}
uncouplers:
  U: {at: West.a, inset: 3, drive: {dcc: 2}}
sensors:
  S1: {covers: [Yard], input: {rbus: [1, 1]}}
  S2: {covers: [West], input: {rbus: [1, 2]}}
  S3: {covers: [W1], input: {rbus: [1, 3]}}
  S4: {covers: [North], input: {rbus: [1, 4]}}
  S5: {covers: [South], input: {rbus: [1, 5]}}
  S6: {covers: [Line], input: {rbus: [1, 6]}}
locos:
  V 1: {address: 1, max_speed: 140, steps: 14, acceleration: 40, deceleration: 30}
  V 2: {address: 2, max_speed: 140, steps: 14, acceleration: 40, deceleration: 30}
  Spare: {address: 3, max_speed: 80}
trains:
  Goods: {loco: V 1, length: 12, vehicles: 2, at: West, facing: b}
  Railcar: {loco: V 2, length: 12, at: North, facing: a}
