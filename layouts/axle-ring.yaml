# A ring with two passing places and a loop, worked wholly over MQTT: axle counters, L/R points,
# and locos that know only start and stop. They cannot reverse.
format: 1
name: Axle ring
scale: H0

# To run it with --hardware, copy this file and name the broker:
#
# hardware:
#   mqtt: {host: ADDRESS}

settings:
  speed: 60
  stop_margin: 20

# From a to b the ring runs A, B, C, D or H, E, F or I. The loop G leads from the far end of B
# back to its beginning.
blocks:
  A: {length: 260}
  B: {length: 40, stop: false}
  C: {length: 260}
  D: {length: 220, station: Ostheim}
  H: {length: 220, station: Ostheim}
  E: {length: 220}
  F: {length: 220, station: Westheim}
  I: {length: 220, station: Westheim}
  G: {length: 240}

# "straight" is the payload that sets the points straight.
points:
  W1: {drive: {mqtt: actuator/1, straight: L}}
  W2: {drive: {mqtt: actuator/2, straight: R}}
  W3: {drive: {mqtt: actuator/3, straight: R}}
  W4: {drive: {mqtt: actuator/4, straight: L}}
  W5: {drive: {mqtt: actuator/5, straight: R}}
  W6: {drive: {mqtt: actuator/6, straight: L}}

links:
  - [A.b, W1.straight]
  - [G.b, W1.diverging]
  - [W1.toe, B.a]
  - [B.b, W2.toe]
  - [W2.straight, C.a]
  - [W2.diverging, G.a]
  - [C.b, W3.toe]
  - [W3.straight, D.a]
  - [W3.diverging, H.a]
  - [D.b, W4.straight]
  - [H.b, W4.diverging]
  - [W4.toe, E.a]
  - [E.b, W5.toe]
  - [W5.straight, F.a]
  - [W5.diverging, I.a]
  - [F.b, W6.straight]
  - [I.b, W6.diverging]
  - [W6.toe, A.a]

# B has no counters, so W1, B and W2 are one counted section.
sensors:
  Z1: {at: C.b, counts: axles, input: {mqtt: sensor/1}}
  Z2: {at: D.a, counts: axles, input: {mqtt: sensor/2}}
  Z3: {at: H.a, counts: axles, input: {mqtt: sensor/3}}
  Z4: {at: D.b, counts: axles, input: {mqtt: sensor/4}}
  Z5: {at: H.b, counts: axles, input: {mqtt: sensor/5}}
  Z6: {at: E.a, counts: axles, input: {mqtt: sensor/6}}
  Z7: {at: E.b, counts: axles, input: {mqtt: sensor/7}}
  Z8: {at: F.a, counts: axles, input: {mqtt: sensor/8}}
  Z9: {at: I.a, counts: axles, input: {mqtt: sensor/9}}
  Z10: {at: F.b, counts: axles, input: {mqtt: sensor/10}}
  Z11: {at: I.b, counts: axles, input: {mqtt: sensor/11}}
  Z12: {at: A.a, counts: axles, input: {mqtt: sensor/12}}
  Z13: {at: A.b, counts: axles, input: {mqtt: sensor/13}}
  Z14: {at: G.b, counts: axles, input: {mqtt: sensor/14}}
  Z15: {at: C.a, counts: axles, input: {mqtt: sensor/15}}
  Z16: {at: G.a, counts: axles, input: {mqtt: sensor/16}}

# "address" is the id that is sent on cmd/start and cmd/stop, and "max_speed" the one speed.
locos:
  V 160: {address: 1, max_speed: 35, station: mqtt}
  V 100: {address: 2, max_speed: 40, station: mqtt}
  V 200: {address: 3, max_speed: 40, station: mqtt}
  VT 24: {address: 4, max_speed: 40, station: mqtt}

# The counters compare their totals with "axles", so the number must be right.
trains:
  Goods: {loco: V 160, length: 76, vehicles: [16, 15, 15, 15, 15], axles: 20, priority: 1, at: A, facing: b,
          circuit: [Ostheim, Westheim], dwell: 10}
  Local: {loco: V 100, kind: passenger, length: 52, vehicles: [12, 20, 20], axles: 12, priority: 2, at: D, facing: b,
          circuit: [Westheim, Ostheim], dwell: 15}
  Express: {loco: V 200, kind: passenger, length: 84, vehicles: [18, 22, 22, 22], axles: 16, priority: 4, at: H, facing: b,
            circuit: [Westheim, Ostheim], dwell: 10}
  Railcar: {loco: VT 24, kind: passenger, length: 60, vehicles: 3, axles: 12, priority: 3, at: G, facing: a,
            circuit: [Westheim, Ostheim], dwell: 15}

panel:
  blocks:
    A: [[6, 0], [4, 0], [0, 4], [0, 17], [4, 21], [26, 21]]
    B: [[33.5, 21], [46.5, 21]]
    C: [[54, 21], [76, 21], [80, 17], [80, 4], [76, 0], [74, 0]]
    D: [[67.5, 0], [53.5, 0]]
    H: [[67.5, 4], [53.5, 4]]
    E: [[47, 0], [33, 0]]
    F: [[26.5, 0], [12.5, 0]]
    I: [[26.5, 4], [12.5, 4]]
    G: [[51, 18], [52, 17], [52, 14], [49, 11], [31, 11], [28, 14], [28, 17], [29, 18]]
  points:
    W1: {centre: [32, 21], toe: [33.5, 21], straight: [26, 21], diverging: [29, 18]}
    W2: {centre: [48, 21], toe: [46.5, 21], straight: [54, 21], diverging: [51, 18]}
    W3: {centre: [72.5, 0], toe: [74, 0], straight: [67.5, 0], diverging: [[68.5, 4], [67.5, 4]]}
    W4: {centre: [48.5, 0], toe: [47, 0], straight: [53.5, 0], diverging: [[52.5, 4], [53.5, 4]]}
    W5: {centre: [31.5, 0], toe: [33, 0], straight: [26.5, 0], diverging: [[27.5, 4], [26.5, 4]]}
    W6: {centre: [7.5, 0], toe: [6, 0], straight: [12.5, 0], diverging: [[11.5, 4], [12.5, 4]]}
  captions:
    - {text: Westheim, at: [19.5, -3.5]}
    - {text: Ostheim, at: [60.5, -3.5]}
