# A ring with a passing track and a siding, for shunting while another train circles.
format: 1
name: Oval
scale: H0

# To run it with --hardware, copy this file and name the devices:
#
# hardware:
#   z21: {host: ADDRESS}
#   hsi88: {port: SERIAL_PORT, modules: 1}

settings:
  speed: 60

# From a to b the ring runs 1, 2, 3, 4, 5, 6. Track 7 lies beside 2 and 3.
# The siding 8, 9 leaves at the other end of 1 and ends at a buffer stop.
blocks:
  1: {length: 140, max_vehicles: 4}
  2: {length: 120, speed: 40, max_vehicles: 4}
  3: {length: 120, speed: 40, max_vehicles: 4}
  4: {length: 140, max_vehicles: 4}
  5: {length: 200, speed: 80, max_vehicles: 4}
  6: {length: 200, speed: 80, max_vehicles: 4}
  7: {length: 240, max_vehicles: 4, platform: [70, 170]}
  8: {length: 120, speed: 30, max_vehicles: 4}
  9: {length: 120, speed: 30, max_vehicles: 4}

points:
  a: {drive: {dcc: 1}}
  b: {drive: {dcc: 2}}
  c: {diverging_speed: 30, drive: {dcc: 3}}

links:
  - [1.b, a.toe]
  - [a.straight, 2.a]
  - [2.b, 3.a]
  - [3.b, b.diverging]
  - [a.diverging, 7.a]
  - [7.b, b.straight]
  - [b.toe, 4.a]
  - [4.b, 5.a]
  - [5.b, 6.a]
  - [6.b, c.straight]
  - [c.toe, 1.a]
  - [c.diverging, 8.a]
  - [8.b, 9.a]

signals:
  A: {at: 1.b}
  B: {at: 1.a}
  P2: {at: 2.a}
  N3: {at: 3.b}
  P7: {at: 7.a}
  N7: {at: 7.b}
  F: {at: 4.a}
  K4: {at: 4.b}
  K5: {at: 5.b}
  K6: {at: 6.b}
  Ls8: {at: 8.a}

# "inset" is how far inside its block an uncoupler lies.
uncouplers:
  U23: {at: 2.b, inset: 5, drive: {dcc: 5}}
  U89: {at: 9.a, inset: 5, drive: {dcc: 6}}

sensors:
  S1: {covers: [1], input: {s88: [1, 1]}}
  S2: {covers: [2], input: {s88: [1, 2]}}
  S3: {covers: [3], input: {s88: [1, 3]}}
  S4: {covers: [4], input: {s88: [1, 4]}}
  S5: {covers: [5], input: {s88: [1, 5]}}
  S6: {covers: [6], input: {s88: [1, 6]}}
  S7: {covers: [7], input: {s88: [1, 7]}}
  S8: {covers: [8], input: {s88: [1, 8]}}
  S9: {covers: [9], input: {s88: [1, 9]}}
  Sa: {covers: [a], input: {s88: [1, 10]}}
  Sb: {covers: [b], input: {s88: [1, 11]}}
  Sc: {covers: [c], input: {s88: [1, 12]}}

locos:
  V 100: {address: 3, max_speed: 100, acceleration: 1.0, deceleration: 1.0, functions_on: [0]}
  V 60: {address: 4, max_speed: 60, steps: 28, acceleration: 1.0, deceleration: 1.0, functions_on: [0]}

trains:
  Passenger: {loco: V 100, kind: passenger, length: 55, vehicles: [15, 20, 20], at: 7, facing: b}
  Wagons: {length: 45, vehicles: 3, at: 2, facing: b}
  Shunter: {loco: V 60, length: 15, at: 8, facing: a}

panel:
  blocks:
    1: [[44, 0], [56, 0], [60, 4], [60, 11], [56, 15], [52, 15]]
    2: [[46.5, 15], [34, 15]]
    3: [[34, 15], [21.5, 15]]
    4: [[16, 18], [6, 18]]
    5: [[6, 18], [4, 18], [0, 14], [0, 4], [4, 0], [22, 0]]
    6: [[22, 0], [38.5, 0]]
    7: [[46.5, 18], [21.5, 18]]
    8: [[38.5, 3], [26, 3]]
    9: [[26, 3], [13.5, 3]]
  points:
    a: {centre: [50.5, 15], toe: [52, 15], straight: [46.5, 15], diverging: [[47.5, 18], [46.5, 18]]}
    b: {centre: [17.5, 18], toe: [16, 18], straight: [21.5, 18], diverging: [[20.5, 15], [21.5, 15]]}
    c: {centre: [42.5, 0], toe: [44, 0], straight: [38.5, 0], diverging: [[39.5, 3], [38.5, 3]]}
