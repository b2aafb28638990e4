# A single-line ring through the stations A, D, C, B and E, worked both ways by eight trains.
# Trains can cross only in the stations. A spur at A and one at E lead to the fiddle yard.
format: 1
name: Five stations
scale: H0

# To run it with --hardware, copy this file and give the address of the z21:
#
# hardware:
#   z21: {host: ADDRESS}

settings:
  speed: 80

# From a to b is up: A, D, C, B, E and on to A. Track 2 is the straight one in each station.
blocks:
  A1: {length: 200, speed: 60, station: A, platform: [30, 170]}
  A2: {length: 200, station: A, platform: [30, 170]}
  A3: {length: 220, speed: 60, station: A}
  A-D 1: {length: 260}
  A-D 2: {length: 240}
  D1: {length: 170, speed: 60, station: D, platform: [25, 145]}
  D2: {length: 170, station: D, platform: [25, 145]}
  D-C: {length: 340}
  C1: {length: 190, speed: 60, station: C, platform: [30, 160]}
  C2: {length: 190, station: C, platform: [30, 160]}
  C3: {length: 190, speed: 60, station: C, platform: [30, 160]}
  C-B: {length: 300, speed: 70}
  B1: {length: 170, speed: 60, station: B, platform: [25, 145]}
  B2: {length: 170, station: B, platform: [25, 145]}
  B-E 1: {length: 240}
  B-E 2: {length: 280}
  E1: {length: 200, speed: 60, station: E, platform: [30, 170]}
  E2: {length: 200, station: E, platform: [30, 170]}
  E3: {length: 220, speed: 60, station: E}
  E-A 1: {length: 260, speed: 100}
  E-A 2: {length: 260, speed: 100}
  Fiddle A: {length: 180, speed: 40}
  Fiddle E: {length: 180, speed: 40}

points:
  W1: {drive: {dcc: 1}}
  W2: {diverging_speed: 60, drive: {dcc: 2}}
  W3: {diverging_speed: 60, drive: {dcc: 3}}
  W4: {diverging_speed: 60, drive: {dcc: 4}}
  W5: {diverging_speed: 60, drive: {dcc: 5}}
  W6: {diverging_speed: 60, drive: {dcc: 6}}
  W7: {diverging_speed: 60, drive: {dcc: 7}}
  W8: {diverging_speed: 60, drive: {dcc: 8}}
  W9: {diverging_speed: 60, drive: {dcc: 9}}
  W10: {diverging_speed: 60, drive: {dcc: 10}}
  W11: {diverging_speed: 60, drive: {dcc: 11}}
  W12: {diverging_speed: 60, drive: {dcc: 12}}
  W13: {diverging_speed: 60, drive: {dcc: 13}}
  W14: {diverging_speed: 60, drive: {dcc: 14}}
  W15: {diverging_speed: 60, drive: {dcc: 15}}
  W16: {drive: {dcc: 16}}
  W17: {diverging_speed: 60, drive: {dcc: 17}}
  W18: {diverging_speed: 60, drive: {dcc: 18}}

links:
  # A
  - [E-A 2.b, W1.straight]
  - [Fiddle A.b, W1.diverging]
  - [W1.toe, W2.toe]
  - [W2.diverging, A3.a]
  - [W2.straight, W3.toe]
  - [W3.diverging, A1.a]
  - [W3.straight, A2.a]
  - [A-D 1.a, W4.toe]
  - [W4.diverging, A3.b]
  - [W4.straight, W5.toe]
  - [W5.diverging, A1.b]
  - [W5.straight, A2.b]
  # D
  - [A-D 2.b, W6.toe]
  - [W6.diverging, D1.a]
  - [W6.straight, D2.a]
  - [D-C.a, W7.toe]
  - [W7.diverging, D1.b]
  - [W7.straight, D2.b]
  # C
  - [D-C.b, W8.toe]
  - [W8.diverging, C3.a]
  - [W8.straight, W9.toe]
  - [W9.diverging, C1.a]
  - [W9.straight, C2.a]
  - [C-B.a, W10.toe]
  - [W10.diverging, C3.b]
  - [W10.straight, W11.toe]
  - [W11.diverging, C1.b]
  - [W11.straight, C2.b]
  # B
  - [C-B.b, W12.toe]
  - [W12.diverging, B1.a]
  - [W12.straight, B2.a]
  - [B-E 1.a, W13.toe]
  - [W13.diverging, B1.b]
  - [W13.straight, B2.b]
  # E
  - [B-E 2.b, W14.toe]
  - [W14.diverging, E3.a]
  - [W14.straight, W15.toe]
  - [W15.diverging, E1.a]
  - [W15.straight, E2.a]
  - [E-A 1.a, W16.straight]
  - [Fiddle E.a, W16.diverging]
  - [W16.toe, W17.toe]
  - [W17.diverging, E3.b]
  - [W17.straight, W18.toe]
  - [W18.diverging, E1.b]
  - [W18.straight, E2.b]
  # The lines of two blocks
  - [A-D 1.b, A-D 2.a]
  - [B-E 1.b, B-E 2.a]
  - [E-A 1.b, E-A 2.a]

# The stations are numbered 1 to 5 from A upwards. F and G are home signals, N and P starting
# signals, and bare numbers block signals.
signals:
  F1: {at: E-A 2.b}
  P11: {at: A1.a}
  P12: {at: A2.a}
  P13: {at: A3.a}
  N11: {at: A1.b}
  N12: {at: A2.b}
  N13: {at: A3.b}
  G1: {at: A-D 1.a}
  F2: {at: A-D 2.b}
  P21: {at: D1.a}
  P22: {at: D2.a}
  N21: {at: D1.b}
  N22: {at: D2.b}
  G2: {at: D-C.a}
  F3: {at: D-C.b}
  P31: {at: C1.a}
  P32: {at: C2.a}
  P33: {at: C3.a}
  N31: {at: C1.b}
  N32: {at: C2.b}
  N33: {at: C3.b}
  G3: {at: C-B.a}
  F4: {at: C-B.b}
  P41: {at: B1.a}
  P42: {at: B2.a}
  N41: {at: B1.b}
  N42: {at: B2.b}
  G4: {at: B-E 1.a}
  F5: {at: B-E 2.b}
  P51: {at: E1.a}
  P52: {at: E2.a}
  P53: {at: E3.a}
  N51: {at: E1.b}
  N52: {at: E2.b}
  N53: {at: E3.b}
  G5: {at: E-A 1.a}
  11: {at: A-D 1.b}
  12: {at: A-D 2.a}
  41: {at: B-E 1.b}
  42: {at: B-E 2.a}
  51: {at: E-A 1.b}
  52: {at: E-A 2.a}
  Ls1: {at: Fiddle A.b}
  Ls5: {at: Fiddle E.a}

sensors:
  S1: {covers: [A1], input: {rbus: [1, 1]}}
  S2: {covers: [A2], input: {rbus: [1, 2]}}
  S3: {covers: [A3], input: {rbus: [1, 3]}}
  S4: {covers: [A-D 1], input: {rbus: [1, 4]}}
  S5: {covers: [A-D 2], input: {rbus: [1, 5]}}
  S6: {covers: [D1], input: {rbus: [1, 6]}}
  S7: {covers: [D2], input: {rbus: [1, 7]}}
  S8: {covers: [D-C], input: {rbus: [1, 8]}}
  S9: {covers: [C1], input: {rbus: [2, 1]}}
  S10: {covers: [C2], input: {rbus: [2, 2]}}
  S11: {covers: [C3], input: {rbus: [2, 3]}}
  S12: {covers: [C-B], input: {rbus: [2, 4]}}
  S13: {covers: [B1], input: {rbus: [2, 5]}}
  S14: {covers: [B2], input: {rbus: [2, 6]}}
  S15: {covers: [B-E 1], input: {rbus: [2, 7]}}
  S16: {covers: [B-E 2], input: {rbus: [2, 8]}}
  S17: {covers: [E1], input: {rbus: [3, 1]}}
  S18: {covers: [E2], input: {rbus: [3, 2]}}
  S19: {covers: [E3], input: {rbus: [3, 3]}}
  S20: {covers: [E-A 1], input: {rbus: [3, 4]}}
  S21: {covers: [E-A 2], input: {rbus: [3, 5]}}
  S22: {covers: [Fiddle A], input: {rbus: [3, 6]}}
  S23: {covers: [Fiddle E], input: {rbus: [3, 7]}}
  S24: {covers: [W1], input: {rbus: [3, 8]}}
  S25: {covers: [W2], input: {rbus: [4, 1]}}
  S26: {covers: [W3], input: {rbus: [4, 2]}}
  S27: {covers: [W4], input: {rbus: [4, 3]}}
  S28: {covers: [W5], input: {rbus: [4, 4]}}
  S29: {covers: [W6], input: {rbus: [4, 5]}}
  S30: {covers: [W7], input: {rbus: [4, 6]}}
  S31: {covers: [W8], input: {rbus: [4, 7]}}
  S32: {covers: [W9], input: {rbus: [4, 8]}}
  S33: {covers: [W10], input: {rbus: [5, 1]}}
  S34: {covers: [W11], input: {rbus: [5, 2]}}
  S35: {covers: [W12], input: {rbus: [5, 3]}}
  S36: {covers: [W13], input: {rbus: [5, 4]}}
  S37: {covers: [W14], input: {rbus: [5, 5]}}
  S38: {covers: [W15], input: {rbus: [5, 6]}}
  S39: {covers: [W16], input: {rbus: [5, 7]}}
  S40: {covers: [W17], input: {rbus: [5, 8]}}
  S41: {covers: [W18], input: {rbus: [6, 1]}}

locos:
  E 10: {address: 10, max_speed: 140, acceleration: 1.2, deceleration: 1.2, functions_on: [0]}
  V 200: {address: 200, max_speed: 140, acceleration: 1.1, deceleration: 1.2, functions_on: [0]}
  V 100: {address: 211, max_speed: 100, acceleration: 1.0, deceleration: 1.1, functions_on: [0]}
  E 41: {address: 41, max_speed: 120, acceleration: 1.2, deceleration: 1.2, functions_on: [0]}
  VT 98: {address: 98, max_speed: 90, steps: 28, acceleration: 1.3, deceleration: 1.3, functions_on: [0]}
  VT 95: {address: 95, max_speed: 90, steps: 28, acceleration: 1.2, deceleration: 1.3, functions_on: [0]}
  E 40: {address: 40, max_speed: 80, acceleration: 0.7, deceleration: 0.9, functions_on: [0]}
  V 160: {address: 216, max_speed: 70, acceleration: 0.7, deceleration: 0.9, functions_on: [0]}

# Odd numbers run up, even numbers down.
trains:
  Express 1: {loco: E 10, kind: passenger, length: 95, vehicles: [17, 26, 26, 26], at: A2, facing: b,
              priority: 3, circuit: [C, E, A], dwell: 20}
  Local 3: {loco: V 100, kind: passenger, length: 52, vehicles: [12, 20, 20], at: C3, facing: b,
            priority: 2, circuit: [B, E, A, D, C], dwell: 15}
  Railbus 5: {loco: VT 98, kind: passenger, length: 28, vehicles: 2, at: B2, facing: b,
              priority: 1, circuit: [E, A, D, C, B], dwell: 10}
  Goods 7: {loco: E 40, length: 120, vehicles: [17, 14, 14, 16, 16, 14, 14, 15], at: E3, facing: b,
            priority: 0, circuit: [A, C], dwell: 10}
  Express 2: {loco: V 200, kind: passenger, length: 96, vehicles: [18, 26, 26, 26], at: E2, facing: a,
              priority: 3, circuit: [C, A, E], dwell: 20}
  Local 4: {loco: E 41, kind: passenger, length: 68, vehicles: [16, 26, 26], at: C1, facing: a,
            priority: 2, circuit: [D, A, E, B, C], dwell: 15}
  Railbus 6: {loco: VT 95, kind: passenger, length: 26, vehicles: 2, at: D1, facing: a,
              priority: 1, circuit: [A, E, B, C, D], dwell: 10}
  Goods 8: {loco: V 160, length: 84, vehicles: [16, 12, 12, 14, 14, 16], at: A3, facing: a,
            priority: 0, circuit: [E, C], dwell: 10}

panel:
  blocks:
    A1: [[29, 18], [16, 18]]
    A2: [[29, 23], [16, 23]]
    A3: [[29, 28], [16, 28]]
    A-D 1: [[6, 23], [-4, 23], [-8, 19], [-8, 11.5]]
    A-D 2: [[-8, 11.5], [-8, 4], [-4, 0], [6, 0]]
    D1: [[12.5, -5], [25.5, -5]]
    D2: [[12.5, 0], [25.5, 0]]
    D-C: [[32, 0], [43, 0]]
    C1: [[53, -5], [66, -5]]
    C2: [[53, 0], [66, 0]]
    C3: [[53, 5], [66, 5]]
    C-B: [[76, 0], [87, 0]]
    B1: [[93.5, -5], [106.5, -5]]
    B2: [[93.5, 0], [106.5, 0]]
    B-E 1: [[113, 0], [123, 0], [127, 4], [127, 11.5]]
    B-E 2: [[127, 11.5], [127, 19], [123, 23], [113, 23]]
    E1: [[103, 18], [90, 18]]
    E2: [[103, 23], [90, 23]]
    E3: [[103, 28], [90, 28]]
    E-A 1: [[73, 23], [59.5, 23]]
    E-A 2: [[59.5, 23], [46, 23]]
    Fiddle A: [[57.5, 28], [46, 28]]
    Fiddle E: [[73, 28], [61.5, 28]]
  points:
    W1: {centre: [41, 23], toe: [39, 23], straight: [46, 23], diverging: [46, 28]}
    W2: {centre: [37.5, 23], toe: [39, 23], straight: [35.5, 23], diverging: [[32.5, 28], [29, 28]]}
    W3: {centre: [34, 23], toe: [35.5, 23], straight: [29, 23], diverging: [29, 18]}
    W4: {centre: [7.5, 23], toe: [6, 23], straight: [9.5, 23], diverging: [[12.5, 28], [16, 28]]}
    W5: {centre: [11, 23], toe: [9.5, 23], straight: [16, 23], diverging: [16, 18]}
    W6: {centre: [7.5, 0], toe: [6, 0], straight: [12.5, 0], diverging: [12.5, -5]}
    W7: {centre: [30.5, 0], toe: [32, 0], straight: [25.5, 0], diverging: [25.5, -5]}
    W8: {centre: [44.5, 0], toe: [43, 0], straight: [46.5, 0], diverging: [[49.5, 5], [53, 5]]}
    W9: {centre: [48, 0], toe: [46.5, 0], straight: [53, 0], diverging: [53, -5]}
    W10: {centre: [74.5, 0], toe: [76, 0], straight: [72.5, 0], diverging: [[69.5, 5], [66, 5]]}
    W11: {centre: [71, 0], toe: [72.5, 0], straight: [66, 0], diverging: [66, -5]}
    W12: {centre: [88.5, 0], toe: [87, 0], straight: [93.5, 0], diverging: [93.5, -5]}
    W13: {centre: [111.5, 0], toe: [113, 0], straight: [106.5, 0], diverging: [106.5, -5]}
    W14: {centre: [111.5, 23], toe: [113, 23], straight: [109.5, 23], diverging: [[106.5, 28], [103, 28]]}
    W15: {centre: [108, 23], toe: [109.5, 23], straight: [103, 23], diverging: [103, 18]}
    W16: {centre: [78, 23], toe: [80, 23], straight: [73, 23], diverging: [73, 28]}
    W17: {centre: [81.5, 23], toe: [80, 23], straight: [83.5, 23], diverging: [[86.5, 28], [90, 28]]}
    W18: {centre: [85, 23], toe: [83.5, 23], straight: [90, 23], diverging: [90, 18]}
  captions:
    - {text: Station A, at: [22.5, 14]}
    - {text: Station D, at: [19, -9]}
    - {text: Station C, at: [59.5, -9]}
    - {text: Station B, at: [100, -9]}
    - {text: Station E, at: [96.5, 14]}
