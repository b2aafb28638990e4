# A state of halt.yaml in format 1. Every later version must read it, so never change it.
format: 1
trains:
  Goods:
    loco: V100
    vehicles: [12.0, 16.0, 12.0]
    loco_index: 1
    kind: passenger
    priority: 2
    axles: 10
    circuit: [West, Track 1]
    track:
    - {element: W1, enter: toe, leave: straight, start: 15.0, end: 25.0}
    - {element: Track 1, enter: a, leave: b, start: 0.0, end: 30.0}
    backward: true
    moving: true
    dwell: 30.0
  '007':
    vehicles: [20.0]
    kind: goods
    track:
    - {element: Track 2, enter: b, leave: a, start: 10.0, end: 30.0}
    in_doubt: true
layout_trains: [Goods]
closed: [Track 2]
suspect: [West]
locked: {W1: straight}
counters: {reset_section: 3}
