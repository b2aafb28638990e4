# The signal box beyond the border of "terminus": a small station with occupancy detectors.
# `stellwerk twin terminus-neighbour terminus --desks` opens both on one simulated railway.
format: 1
name: Anfeld
scale: N
box: 2

settings:
  speed: 60
  stop_margin: 20

# End b is the one towards the terminus. On a joint twin, the two border blocks lie end to end.
blocks:
  Track 1: {length: 125 cm, station: Anfeld, platform: [30, 170]}
  Track 2: {length: 125 cm, speed: 40, station: Anfeld, platform: [30, 170]}
  Loading road: {length: 90 cm, speed: 30, station: Anfeld}
  Approach: {length: 100 cm, speed: 80}
  Border: {length: 50 cm, speed: 80, neighbour: "localhost:35001"}

points:
  W1: {}
  W2: {speed: 40, diverging_speed: 30}

links:
  - [Border.a, Approach.b]
  - [Approach.a, W1.toe]
  - [W1.straight, Track 1.b]
  - [W1.diverging, W2.toe]
  - [W2.straight, Track 2.b]
  - [W2.diverging, Loading road.b]

signals:
  F: {at: Approach.a}
  K2: {at: Approach.b}
  N1: {at: Track 1.b}
  N2: {at: Track 2.b}
  N3: {at: Loading road.b}

# The border block has no sensor.
sensors:
  S1: {covers: [Approach]}
  S2: {covers: [W1]}
  S3: {covers: [W2]}
  S4: {covers: [Track 1]}
  S5: {covers: [Track 2]}
  S6: {covers: [Loading road]}

locos:
  Köf: {address: 33, max_speed: 45, functions_on: [0]}

# The terminus counts vehicles, so the number must be right here too.
trains:
  Pick-up: {loco: Köf, length: 28, vehicles: [8, 10, 10], at: Loading road, facing: b}

panel:
  blocks:
    Track 1: [[0, 2], [17, 2]]
    Track 2: [[0, 6], [17, 6]]
    Loading road: [[3, 10], [17, 10]]
    Approach: [[32, 2], [46, 2]]
    Border: [[46, 2], [57, 2]]
  points:
    W1: {centre: [30.5, 2], toe: [32, 2], straight: [17, 2], diverging: [[26.5, 6], [25, 6]]}
    W2: {centre: [23, 6], toe: [25, 6], straight: [17, 6], diverging: [[19, 10], [17, 10]]}
  captions:
    - {text: Anfeld, at: [8.5, -1.5]}
    - {text: to Endingen, at: [51.5, -1.5]}
