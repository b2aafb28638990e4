# A one-way ring for nine trains: a yard of nine parallel tracks, and a line of seven blocks with two halts.
format: 1
name: Yard
scale: H0

# To run it with --hardware, copy this file and give the address of the z21:
#
# hardware:
#   z21: {host: ADDRESS}

settings:
  speed: 80

# Track 5 is for passing, so it belongs to no station. The outer tracks are too short for some trains.
blocks:
  Track 1: {length: 140, speed: 50, one_way: b, station: Yard, platform: [20, 120]}
  Track 2: {length: 160, speed: 50, one_way: b, station: Yard, platform: [20, 140]}
  Track 3: {length: 190, speed: 50, one_way: b, station: Yard, platform: [20, 170]}
  Track 4: {length: 220, speed: 50, one_way: b, station: Yard, platform: [20, 200]}
  Track 5: {length: 300, one_way: b}
  Track 6: {length: 220, speed: 50, one_way: b, station: Yard, platform: [20, 200]}
  Track 7: {length: 190, speed: 50, one_way: b, station: Yard}
  Track 8: {length: 160, speed: 50, one_way: b, station: Yard}
  Track 9: {length: 140, speed: 50, one_way: b, station: Yard}
  Line 1: {length: 260, one_way: b}
  Line 2: {length: 300, one_way: b}
  Line 3: {length: 220, one_way: b, station: Ostheide, platform: [50, 190]}
  Line 4: {length: 360, speed: 100, one_way: b}
  Line 5: {length: 220, one_way: b, station: Westmoor, platform: [50, 190]}
  Line 6: {length: 300, one_way: b}
  Line 7: {length: 260, one_way: b}

# W1, W2, W9 and W10 lie in the passing track. The others form the ladders.
points:
  W1: {drive: {dcc: 1}}
  W2: {drive: {dcc: 2}}
  W3: {speed: 50, drive: {dcc: 3}}
  W4: {speed: 50, drive: {dcc: 4}}
  W5: {speed: 50, drive: {dcc: 5}}
  W6: {speed: 50, drive: {dcc: 6}}
  W7: {speed: 50, drive: {dcc: 7}}
  W8: {speed: 50, drive: {dcc: 8}}
  W9: {drive: {dcc: 9}}
  W10: {drive: {dcc: 10}}
  W11: {speed: 50, drive: {dcc: 11}}
  W12: {speed: 50, drive: {dcc: 12}}
  W13: {speed: 50, drive: {dcc: 13}}
  W14: {speed: 50, drive: {dcc: 14}}
  W15: {speed: 50, drive: {dcc: 15}}
  W16: {speed: 50, drive: {dcc: 16}}

links:
  # Into the yard
  - [Line 7.b, W1.toe]
  - [W1.straight, W2.toe]
  - [W2.straight, Track 5.a]
  - [W1.diverging, W3.toe]
  - [W3.diverging, Track 4.a]
  - [W3.straight, W4.toe]
  - [W4.diverging, Track 3.a]
  - [W4.straight, W5.toe]
  - [W5.diverging, Track 2.a]
  - [W5.straight, Track 1.a]
  - [W2.diverging, W6.toe]
  - [W6.diverging, Track 6.a]
  - [W6.straight, W7.toe]
  - [W7.diverging, Track 7.a]
  - [W7.straight, W8.toe]
  - [W8.diverging, Track 8.a]
  - [W8.straight, Track 9.a]
  # Out of the yard
  - [Line 1.a, W9.toe]
  - [W9.straight, W10.toe]
  - [W10.straight, Track 5.b]
  - [W9.diverging, W11.toe]
  - [W11.diverging, Track 4.b]
  - [W11.straight, W12.toe]
  - [W12.diverging, Track 3.b]
  - [W12.straight, W13.toe]
  - [W13.diverging, Track 2.b]
  - [W13.straight, Track 1.b]
  - [W10.diverging, W14.toe]
  - [W14.diverging, Track 6.b]
  - [W14.straight, W15.toe]
  - [W15.diverging, Track 7.b]
  - [W15.straight, W16.toe]
  - [W16.diverging, Track 8.b]
  - [W16.straight, Track 9.b]
  # The line
  - [Line 1.b, Line 2.a]
  - [Line 2.b, Line 3.a]
  - [Line 3.b, Line 4.a]
  - [Line 4.b, Line 5.a]
  - [Line 5.b, Line 6.a]
  - [Line 6.b, Line 7.a]

signals:
  N1: {at: Track 1.b}
  N2: {at: Track 2.b}
  N3: {at: Track 3.b}
  N4: {at: Track 4.b}
  N5: {at: Track 5.b}
  N6: {at: Track 6.b}
  N7: {at: Track 7.b}
  N8: {at: Track 8.b}
  N9: {at: Track 9.b}
  11: {at: Line 1.b}
  12: {at: Line 2.b}
  13: {at: Line 3.b}
  14: {at: Line 4.b}
  15: {at: Line 5.b}
  16: {at: Line 6.b}
  A: {at: Line 7.b}

sensors:
  S1: {covers: [Track 1], input: {rbus: [1, 1]}}
  S2: {covers: [Track 2], input: {rbus: [1, 2]}}
  S3: {covers: [Track 3], input: {rbus: [1, 3]}}
  S4: {covers: [Track 4], input: {rbus: [1, 4]}}
  S5: {covers: [Track 5], input: {rbus: [1, 5]}}
  S6: {covers: [Track 6], input: {rbus: [1, 6]}}
  S7: {covers: [Track 7], input: {rbus: [1, 7]}}
  S8: {covers: [Track 8], input: {rbus: [1, 8]}}
  S9: {covers: [Track 9], input: {rbus: [2, 1]}}
  S10: {covers: [Line 1], input: {rbus: [2, 2]}}
  S11: {covers: [Line 2], input: {rbus: [2, 3]}}
  S12: {covers: [Line 3], input: {rbus: [2, 4]}}
  S13: {covers: [Line 4], input: {rbus: [2, 5]}}
  S14: {covers: [Line 5], input: {rbus: [2, 6]}}
  S15: {covers: [Line 6], input: {rbus: [2, 7]}}
  S16: {covers: [Line 7], input: {rbus: [2, 8]}}
  S17: {covers: [W1], input: {rbus: [3, 1]}}
  S18: {covers: [W2], input: {rbus: [3, 2]}}
  S19: {covers: [W3], input: {rbus: [3, 3]}}
  S20: {covers: [W4], input: {rbus: [3, 4]}}
  S21: {covers: [W5], input: {rbus: [3, 5]}}
  S22: {covers: [W6], input: {rbus: [3, 6]}}
  S23: {covers: [W7], input: {rbus: [3, 7]}}
  S24: {covers: [W8], input: {rbus: [3, 8]}}
  S25: {covers: [W9], input: {rbus: [4, 1]}}
  S26: {covers: [W10], input: {rbus: [4, 2]}}
  S27: {covers: [W11], input: {rbus: [4, 3]}}
  S28: {covers: [W12], input: {rbus: [4, 4]}}
  S29: {covers: [W13], input: {rbus: [4, 5]}}
  S30: {covers: [W14], input: {rbus: [4, 6]}}
  S31: {covers: [W15], input: {rbus: [4, 7]}}
  S32: {covers: [W16], input: {rbus: [4, 8]}}

locos:
  E 10: {address: 10, max_speed: 140, acceleration: 1.2, deceleration: 1.2, functions_on: [0]}
  V 200: {address: 200, max_speed: 140, acceleration: 1.1, deceleration: 1.2, functions_on: [0]}
  V 100: {address: 211, max_speed: 100, acceleration: 1.0, deceleration: 1.1, functions_on: [0]}
  E 41: {address: 41, max_speed: 120, acceleration: 1.2, deceleration: 1.2, functions_on: [0]}
  VT 98: {address: 98, max_speed: 90, steps: 28, acceleration: 1.3, deceleration: 1.3, functions_on: [0]}
  VT 95: {address: 95, max_speed: 90, steps: 28, acceleration: 1.2, deceleration: 1.3, functions_on: [0]}
  E 40: {address: 40, max_speed: 80, acceleration: 0.7, deceleration: 0.9, functions_on: [0]}
  BR 50: {address: 50, max_speed: 60, steps: 28, acceleration: 0.6, deceleration: 0.8, functions_on: [0]}
  V 60: {address: 60, max_speed: 60, steps: 28, acceleration: 0.9, deceleration: 1.0, functions_on: [0]}

# A circuit of one place is a lap of the ring. The shuttle calls only at the halts, and passes through the yard.
trains:
  Railbus: {loco: VT 98, kind: passenger, length: 28, vehicles: 2, at: Track 1, facing: b,
            priority: 1, circuit: [Ostheide, Westmoor, Yard], dwell: 10}
  Local: {loco: V 100, kind: passenger, length: 52, vehicles: [12, 20, 20], at: Track 2, facing: b,
          priority: 2, circuit: [Ostheide, Westmoor, Yard], dwell: 15}
  Commuter: {loco: E 41, kind: passenger, length: 68, vehicles: [16, 26, 26], at: Track 3, facing: b,
             priority: 2, circuit: [Westmoor, Yard], dwell: 15}
  Express: {loco: E 10, kind: passenger, length: 121, vehicles: [17, 26, 26, 26, 26], at: Track 4, facing: b,
            priority: 3, circuit: [Ostheide, Yard], dwell: 20}
  Sleeper: {loco: V 200, kind: passenger, length: 96, vehicles: [18, 26, 26, 26], at: Track 6, facing: b,
            priority: 3, circuit: [Yard], dwell: 60}
  Coal: {loco: BR 50, length: 155, vehicles: [23, 12, 12, 12, 12, 12, 12, 12, 12, 12, 12, 12], at: Track 7, facing: b,
         priority: 0, circuit: [Yard], dwell: 90}
  Goods: {loco: E 40, length: 105, vehicles: [17, 14, 14, 16, 16, 14, 14], at: Track 8, facing: b,
          priority: 1, circuit: [Yard], dwell: 45}
  Pick-up: {loco: V 60, length: 46, vehicles: [10, 11, 11, 14], at: Track 9, facing: b,
            priority: 0, circuit: [Westmoor, Yard], dwell: 20}
  Shuttle: {loco: VT 95, kind: passenger, length: 26, vehicles: 2, at: Line 5, facing: b,
            priority: 2, circuit: [Ostheide, Westmoor], dwell: 10}

panel:
  blocks:
    Track 1: [[23, -14], [61, -14]]
    Track 2: [[19.5, -10.5], [64.5, -10.5]]
    Track 3: [[16, -7], [68, -7]]
    Track 4: [[12.5, -3.5], [71.5, -3.5]]
    Track 5: [[9, 0], [75, 0]]
    Track 6: [[12.5, 3.5], [71.5, 3.5]]
    Track 7: [[16, 7], [68, 7]]
    Track 8: [[19.5, 10.5], [64.5, 10.5]]
    Track 9: [[23, 14], [61, 14]]
    Line 1: [[84, 0], [95, 0], [99, -4], [99, -10.25]]
    Line 2: [[99, -10.25], [99, -16.5], [95, -20.5], [81, -20.5]]
    Line 3: [[81, -20.5], [58, -20.5]]
    Line 4: [[58, -20.5], [26, -20.5]]
    Line 5: [[26, -20.5], [3, -20.5]]
    Line 6: [[3, -20.5], [-11, -20.5], [-15, -16.5], [-15, -10.25]]
    Line 7: [[-15, -10.25], [-15, -4], [-11, 0], [0, 0]]
  points:
    W1: {centre: [1.5, 0], toe: [0, 0], straight: [3.5, 0], diverging: [3.5, -2]}
    W2: {centre: [5, 0], toe: [3.5, 0], straight: [9, 0], diverging: [7, 2]}
    W3: {centre: [5, -3.5], toe: [3.5, -2], straight: [7, -5.5], diverging: [12.5, -3.5]}
    W4: {centre: [8.5, -7], toe: [7, -5.5], straight: [10.5, -9], diverging: [16, -7]}
    W5: {centre: [12, -10.5], toe: [10.5, -9], straight: [[15.5, -14], [23, -14]], diverging: [19.5, -10.5]}
    W6: {centre: [8.5, 3.5], toe: [7, 2], straight: [10.5, 5.5], diverging: [12.5, 3.5]}
    W7: {centre: [12, 7], toe: [10.5, 5.5], straight: [14, 9], diverging: [16, 7]}
    W8: {centre: [15.5, 10.5], toe: [14, 9], straight: [[19, 14], [23, 14]], diverging: [19.5, 10.5]}
    W9: {centre: [82.5, 0], toe: [84, 0], straight: [80.5, 0], diverging: [80.5, -2]}
    W10: {centre: [79, 0], toe: [80.5, 0], straight: [75, 0], diverging: [77, 2]}
    W11: {centre: [79, -3.5], toe: [80.5, -2], straight: [77, -5.5], diverging: [71.5, -3.5]}
    W12: {centre: [75.5, -7], toe: [77, -5.5], straight: [73.5, -9], diverging: [68, -7]}
    W13: {centre: [72, -10.5], toe: [73.5, -9], straight: [[68.5, -14], [61, -14]], diverging: [64.5, -10.5]}
    W14: {centre: [75.5, 3.5], toe: [77, 2], straight: [73.5, 5.5], diverging: [71.5, 3.5]}
    W15: {centre: [72, 7], toe: [73.5, 5.5], straight: [70, 9], diverging: [68, 7]}
    W16: {centre: [68.5, 10.5], toe: [70, 9], straight: [[65, 14], [61, 14]], diverging: [64.5, 10.5]}
  captions:
    - {text: Yard, at: [42, -17.5]}
    - {text: Ostheide, at: [69.5, -24]}
    - {text: Westmoor, at: [14.5, -24]}
