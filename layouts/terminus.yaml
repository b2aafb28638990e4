# A small terminus in N scale. Light barriers count the vehicles, a relay card throws the points,
# and a z21 drives the locos. The headshunt is the only way into the siding, track 3.
# The box beyond its border is "terminus-neighbour".
format: 1
name: Terminus
scale: N
box: 1

# To run it with --hardware on a Raspberry Pi, copy this file and name the devices:
#
# hardware:
#   z21: {host: ADDRESS}
#   relays: {bus: 1, addresses: [0x20, 0x21]}
#   gpio: {}

settings:
  speed: 60
  stop_margin: 20   # no barrier corrects a train's position once it is inside its block

# End a is the one towards the neighbouring signal box.
blocks:
  Border: {length: 125 cm, speed: 80, neighbour: "localhost:35002"}
  Line: {length: 200 cm, speed: 80}
  Track 1: {length: 125 cm, station: Endingen, platform: [30, 170]}
  Track 2: {length: 125 cm, speed: 40, station: Endingen, platform: [30, 170]}
  Track 3: {length: 90 cm, speed: 30}
  Headshunt: {length: 80 cm, speed: 30}

# Relays 1 and 2 share a pulse, and so do 3 and 4.
points:
  W1: {drive: {relay: 1}}
  W2: {speed: 40, drive: {relay: 2}}
  W3: {speed: 40, diverging_speed: 30, drive: {relay: 3}}

links:
  - [Border.b, Line.a]
  - [Line.b, W1.toe]
  - [W1.straight, Track 1.a]
  - [W1.diverging, Track 2.a]
  - [Track 1.b, W2.diverging]
  - [Track 2.b, W2.straight]
  - [W2.toe, W3.straight]
  - [Track 3.b, W3.diverging]
  - [W3.toe, Headshunt.a]

signals:
  A: {at: Line.b}
  K1: {at: Line.a}
  P1: {at: Track 1.a}
  P2: {at: Track 2.a}
  Ls1: {at: Track 1.b}
  Ls2: {at: Track 2.b}
  Ls3: {at: Track 3.b}
  Ls4: {at: Headshunt.a}

# A barrier at each block end that leads somewhere. "pin" is the place on the Raspberry Pi's header.
sensors:
  B1: {at: Line.a, counts: vehicles, input: {pin: 11}}
  B2: {at: Line.b, counts: vehicles, input: {pin: 12}}
  B3: {at: Track 1.a, counts: vehicles, input: {pin: 13}}
  B4: {at: Track 1.b, counts: vehicles, input: {pin: 15}}
  B5: {at: Track 2.a, counts: vehicles, input: {pin: 16}}
  B6: {at: Track 2.b, counts: vehicles, input: {pin: 18}}
  B7: {at: Track 3.b, counts: vehicles, input: {pin: 22}}
  B8: {at: Headshunt.a, counts: vehicles, input: {pin: 29}}

locos:
  VT 98: {address: 98, max_speed: 90, acceleration: 1.0, deceleration: 1.0, functions_on: [0]}
  V 60: {address: 60, max_speed: 60, functions_on: [0]}

# The barriers count "vehicles", so the number must be right. It includes the loco.
trains:
  Railbus: {loco: VT 98, kind: passenger, length: 42, vehicles: 3, at: Line, facing: b}
  Goods: {loco: V 60, length: 54, vehicles: [10, 11, 11, 11, 11], at: Track 2, facing: b}

panel:
  blocks:
    Border: [[0, 2], [11, 2]]
    Line: [[11, 2], [26, 2]]
    Track 1: [[32.5, 2], [49, 2]]
    Track 2: [[32.5, 6], [49, 6]]
    Track 3: [[39, 10], [52.5, 10]]
    Headshunt: [[59, 6], [71, 6]]
  points:
    W1: {centre: [27.5, 2], toe: [26, 2], straight: [32.5, 2], diverging: [[31.5, 6], [32.5, 6]]}
    W2: {centre: [54, 6], toe: [55.5, 6], straight: [49, 6], diverging: [[50, 2], [49, 2]]}
    W3: {centre: [57.5, 6], toe: [59, 6], straight: [55.5, 6], diverging: [[53.5, 10], [52.5, 10]]}
  captions:
    - {text: Endingen, at: [40.75, -1.5]}
    - {text: to Anfeld, at: [5.5, -1.5]}
