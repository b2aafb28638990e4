# A branch terminus, a single line, a through station, a double line and a town terminus.
# Copy this file to start a layout of your own, and test it with `stellwerk check FILE`.
#
# Numbers are prototype metres, km/h, m/s² and seconds. A length with mm or cm, such as
# "230 cm", was measured on the model and is multiplied by the scale.
format: 1
name: Ahlenried – Birkwalde – Korntann
scale: H0

# To run a real layout with --hardware, give the address of its z21:
#
# hardware:
#   z21: {host: ADDRESS}

settings:
  speed: 80         # wherever an element has no limit of its own
  stop_margin: 10   # from the head of a stopped train to the end of its block

# A block has the ends a and b. Here a is always the end towards Ahlenried.
# A platform is given as [from, to], measured from end a.
blocks:
  Ahlenried 1: {length: 160, speed: 50, station: Ahlenried, platform: [20, 140]}
  Ahlenried 2: {length: 160, speed: 60, station: Ahlenried, platform: [20, 140]}
  Loco shed: {length: 120, speed: 30}

  Forest: {length: 200}
  Viaduct: {length: 160, speed: 60}

  Birkwalde 1: {length: 180, speed: 40, station: Birkwalde}
  Birkwalde 2: {length: 180, station: Birkwalde, platform: [25, 155]}
  Birkwalde 3: {length: 180, speed: 60, station: Birkwalde, platform: [25, 155]}

  # Trains keep to the right: up towards Korntann, down away from it. The last pair of
  # blocks is open both ways, so that a train can change tracks at Korntann.
  Hill up: {length: 240, speed: 70, one_way: b}
  Hill down: {length: 260, speed: 70, one_way: a}
  Moor up: {length: 220, speed: 100, one_way: b}
  Moor down: {length: 220, speed: 100, one_way: a}
  River up: {length: 180}
  River down: {length: 180}

  Korntann 1: {length: 190, speed: 50, station: Korntann, platform: [30, 175]}
  Korntann 2: {length: 190, speed: 50, station: Korntann, platform: [30, 175]}
  Korntann 3: {length: 190, speed: 40, station: Korntann}
  Goods shed: {length: 130, speed: 25}

# Points have the ports toe, straight and diverging. They are 25 m long and allow 40 km/h
# on the diverging leg unless told otherwise. "dcc" is the number on a Roco handset.
points:
  W1: {drive: {dcc: 1}}
  W2: {diverging_speed: 30, drive: {dcc: 2}}
  W3: {length: 30, diverging_speed: 60, drive: {dcc: 3}}
  W4: {drive: {dcc: 4}}
  W5: {drive: {dcc: 5}}
  W6: {length: 30, diverging_speed: 60, drive: {dcc: 6}}
  W7: {length: 30, diverging_speed: 60, drive: {dcc: 7}}
  W8: {drive: {dcc: 8}}
  W9: {drive: {dcc: 9}}
  W10: {drive: {dcc: 10}}
  W12: {diverging_speed: 25, drive: {dcc: 12}}

# Set straight, a double slip joins a1 to b1 and a2 to b2; diverging, a1 to b2 and a2 to b1.
crossings:
  W11: {kind: double_slip, length: 30, speed: 50, drive: {dcc: 11}}

# Any port may join any other. A port with no link is a buffer stop.
links:
  # Ahlenried
  - [Ahlenried 1.b, W1.diverging]
  - [Ahlenried 2.b, W1.straight]
  - [W1.toe, W2.straight]
  - [Loco shed.b, W2.diverging]
  # The single line
  - [W2.toe, Forest.a]
  - [Forest.b, Viaduct.a]
  - [Viaduct.b, W3.toe]
  # Birkwalde
  - [W3.straight, W4.toe]
  - [W3.diverging, Birkwalde 3.a]
  - [W4.straight, Birkwalde 2.a]
  - [W4.diverging, Birkwalde 1.a]
  - [Birkwalde 1.b, W5.diverging]
  - [Birkwalde 2.b, W5.straight]
  - [Birkwalde 3.b, W7.straight]
  - [W5.toe, W6.toe]
  - [W6.diverging, W7.diverging]   # a crossover
  # The double line
  - [W7.toe, Hill up.a]
  - [Hill up.b, Moor up.a]
  - [Moor up.b, River up.a]
  - [River up.b, W9.straight]
  - [W6.straight, Hill down.a]
  - [Hill down.b, Moor down.a]
  - [Moor down.b, River down.a]
  - [River down.b, W8.toe]
  # Korntann
  - [W8.diverging, W9.diverging]   # a crossover
  - [W8.straight, W11.a1]
  - [W9.toe, W10.toe]
  - [W10.straight, Korntann 1.a]
  - [W10.diverging, W11.a2]
  - [W11.b1, Korntann 2.a]
  - [W11.b2, Korntann 3.a]
  - [Korntann 2.b, W12.straight]
  - [Korntann 3.b, W12.diverging]
  - [W12.toe, Goods shed.a]

# A signal governs the trains that leave its block by that end. A train can be held at any
# block end, with a signal or without. Single letters are home signals, N and P starting
# signals, and numbers block signals. Add a drive to one that stands on the model.
signals:
  N1: {at: Ahlenried 1.b}
  N2: {at: Ahlenried 2.b}
  Ls1: {at: Loco shed.b}
  F: {at: Forest.a}
  11: {at: Forest.b}
  12: {at: Viaduct.a}
  A: {at: Viaduct.b, drive: {dcc: 21}}
  P11: {at: Birkwalde 1.a}
  P12: {at: Birkwalde 2.a}
  P13: {at: Birkwalde 3.a}
  N11: {at: Birkwalde 1.b}
  N12: {at: Birkwalde 2.b}
  N13: {at: Birkwalde 3.b}
  G: {at: Hill down.a, drive: {dcc: 22}}
  21: {at: Hill up.b}
  22: {at: Moor down.a}
  23: {at: Moor up.b}
  24: {at: River down.a}
  B: {at: River up.b, drive: {dcc: 23}}
  C: {at: River down.b}
  P21: {at: Korntann 1.a}
  P22: {at: Korntann 2.a}
  P23: {at: Korntann 3.a}
  Ls2: {at: Korntann 2.b}
  Ls3: {at: Korntann 3.b}
  Ls4: {at: Goods shed.a}

# One occupancy detector for each element. "rbus" is [module, contact], both counted from 1.
sensors:
  S1: {covers: [Ahlenried 1], input: {rbus: [1, 1]}}
  S2: {covers: [Ahlenried 2], input: {rbus: [1, 2]}}
  S3: {covers: [Loco shed], input: {rbus: [1, 3]}}
  S4: {covers: [W1], input: {rbus: [1, 4]}}
  S5: {covers: [W2], input: {rbus: [1, 5]}}
  S6: {covers: [Forest], input: {rbus: [1, 6]}}
  S7: {covers: [Viaduct], input: {rbus: [1, 7]}}
  S8: {covers: [W3], input: {rbus: [1, 8]}}
  S9: {covers: [W4], input: {rbus: [2, 1]}}
  S10: {covers: [Birkwalde 1], input: {rbus: [2, 2]}}
  S11: {covers: [Birkwalde 2], input: {rbus: [2, 3]}}
  S12: {covers: [Birkwalde 3], input: {rbus: [2, 4]}}
  S13: {covers: [W5], input: {rbus: [2, 5]}}
  S14: {covers: [W6], input: {rbus: [2, 6]}}
  S15: {covers: [W7], input: {rbus: [2, 7]}}
  S16: {covers: [Hill up], input: {rbus: [2, 8]}}
  S17: {covers: [Hill down], input: {rbus: [3, 1]}}
  S18: {covers: [Moor up], input: {rbus: [3, 2]}}
  S19: {covers: [Moor down], input: {rbus: [3, 3]}}
  S20: {covers: [River up], input: {rbus: [3, 4]}}
  S21: {covers: [River down], input: {rbus: [3, 5]}}
  S22: {covers: [W8], input: {rbus: [3, 6]}}
  S23: {covers: [W9], input: {rbus: [3, 7]}}
  S24: {covers: [W10], input: {rbus: [3, 8]}}
  S25: {covers: [W11], input: {rbus: [4, 1]}}
  S26: {covers: [Korntann 1], input: {rbus: [4, 2]}}
  S27: {covers: [Korntann 2], input: {rbus: [4, 3]}}
  S28: {covers: [Korntann 3], input: {rbus: [4, 4]}}
  S29: {covers: [W12], input: {rbus: [4, 5]}}
  S30: {covers: [Goods shed], input: {rbus: [4, 6]}}

# Without a speed_table, a loco's speed rises evenly to max_speed at its top step.
# F0 is the headlight.
locos:
  VT 98: {address: 98, max_speed: 90, steps: 28, acceleration: 1.3, deceleration: 1.3, functions_on: [0]}
  E 10: {address: 10, max_speed: 140, acceleration: 1.4, deceleration: 1.4, functions_on: [0]}
  V 100: {address: 211, max_speed: 100, acceleration: 1.0, deceleration: 1.1, functions_on: [0]}
  V 60: {address: 60, max_speed: 60, steps: 14, acceleration: 1.2, deceleration: 1.2, functions_on: [0]}
  # A spare, for a train that you place at the desk.
  BR 86:
    address: 86
    max_speed: 80
    steps: 28
    acceleration: 1.0
    deceleration: 1.0
    speed_table: {1: 2, 7: 14, 14: 34, 21: 57, 28: 80}

# "facing" is the block end that the loco's forward direction points to. "vehicles" is a count
# of equal ones, or their lengths from the facing end; the loco is the first. In automatic operation
# a train calls at the places of its "circuit" in turn, for "dwell" seconds each.
trains:
  Railbus: {loco: VT 98, kind: passenger, length: 42, vehicles: 3, at: Ahlenried 1, facing: b,
            priority: 2, circuit: [Birkwalde, Korntann, Birkwalde, Ahlenried], dwell: 15}
  Express: {loco: E 10, kind: passenger, length: 95, vehicles: [17, 26, 26, 26], at: Korntann 1, facing: a,
            priority: 3, circuit: [Ahlenried, Korntann], dwell: 30}
  Goods: {loco: V 100, length: 82, vehicles: [12, 14, 14, 10, 16, 16], at: Birkwalde 1, facing: b,
          priority: 1, circuit: [Korntann, Birkwalde 1], dwell: 45}
  Shunter: {loco: V 60, length: 32, vehicles: [10, 11, 11], at: Goods shed, facing: a,
            circuit: [Korntann 3, Goods shed], dwell: 60}

# Leave this section out and the layout is drawn automatically.
# Positions are [x, y] on a grid, with x to the right and y down; parallel tracks lie 3 or 4 apart.
# A block runs from end a to end b. A leg runs from the centre to its port, by one point or several.
panel:
  blocks:
    Ahlenried 1: [[0, 2], [13, 2]]
    Ahlenried 2: [[0, 6], [13, 6]]
    Loco shed: [[4, 10], [16.5, 10]]
    Forest: [[23, 6], [35, 6]]
    Viaduct: [[35, 6], [47, 6]]
    Birkwalde 1: [[57, 2], [72, 2]]
    Birkwalde 2: [[57, 6], [72, 6]]
    Birkwalde 3: [[57, 10], [72, 10]]
    Hill up: [[85.5, 10], [89, 10], [91.5, 12.5], [91.5, 16.5], [89, 19], [77, 19]]
    Hill down: [[85.5, 6], [90.7, 6], [95.5, 10.8], [95.5, 18.2], [90.7, 23], [77, 23]]
    Moor up: [[77, 19], [64, 19]]
    Moor down: [[77, 23], [64, 23]]
    River up: [[64, 19], [51, 19]]
    River down: [[64, 23], [51, 23]]
    Korntann 1: [[33.5, 19], [18, 19]]
    Korntann 2: [[33.5, 23], [18, 23]]
    Korntann 3: [[33.5, 27], [18, 27]]
    Goods shed: [[11.5, 23], [0, 23]]
  points:
    W1: {centre: [18, 6], toe: [19.5, 6], straight: [13, 6], diverging: [[14, 2], [13, 2]]}
    W2: {centre: [21.5, 6], toe: [23, 6], straight: [19.5, 6], diverging: [[17.5, 10], [16.5, 10]]}
    W3: {centre: [48.5, 6], toe: [47, 6], straight: [50.5, 6], diverging: [[52.5, 10], [57, 10]]}
    W4: {centre: [52, 6], toe: [50.5, 6], straight: [57, 6], diverging: [[56, 2], [57, 2]]}
    W5: {centre: [77, 6], toe: [78.5, 6], straight: [72, 6], diverging: [[73, 2], [72, 2]]}
    W6: {centre: [80, 6], toe: [78.5, 6], straight: [85.5, 6], diverging: [82, 8]}
    W7: {centre: [84, 10], toe: [85.5, 10], straight: [72, 10], diverging: [82, 8]}
    W8: {centre: [49.5, 23], toe: [51, 23], straight: [42, 23], diverging: [47.5, 21]}
    W9: {centre: [45.5, 19], toe: [44, 19], straight: [51, 19], diverging: [47.5, 21]}
    W10: {centre: [42.5, 19], toe: [44, 19], straight: [33.5, 19], diverging: [40.5, 21]}
    W12: {centre: [13, 23], toe: [11.5, 23], straight: [18, 23], diverging: [[17, 27], [18, 27]]}
  crossings:
    W11: {centre: [38.5, 23], a1: [42, 23], a2: [40.5, 21], b1: [33.5, 23], b2: [[34.5, 27], [33.5, 27]]}
  captions:
    - {text: Ahlenried, at: [6.5, -1]}
    - {text: Birkwalde, at: [64.5, -1]}
    - {text: Korntann, at: [25.75, 16]}
