# A ring worked by event rules: a signal stop, a timed halt, and a bridge that bears one train at a time.
format: 1
name: Event rules
scale: H0

# To run it with --hardware, copy this file and name the devices:
#
# hardware:
#   z21: {host: ADDRESS}

settings:
  speed: 60

# Trains run from a to b, in the order of this list. The two bridge tracks lie side by side.
blocks:
  West: {length: 200, one_way: b}
  Meadow: {length: 160, one_way: b}
  Halt: {length: 140, one_way: b, platform: [50, 130]}
  Hill: {length: 200, one_way: b}
  Bridge 1: {length: 140, one_way: b, speed: 40}
  East: {length: 200, one_way: b}
  Quarry: {length: 160, one_way: b}
  Cutting: {length: 200, one_way: b}
  Bridge 2: {length: 140, one_way: b, speed: 40}
  Forest: {length: 400, one_way: b}

links:
  - [West.b, Meadow.a]
  - [Meadow.b, Halt.a]
  - [Halt.b, Hill.a]
  - [Hill.b, Bridge 1.a]
  - [Bridge 1.b, East.a]
  - [East.b, Quarry.a]
  - [Quarry.b, Cutting.a]
  - [Cutting.b, Bridge 2.a]
  - [Bridge 2.b, Forest.a]
  - [Forest.b, West.a]

signals:
  W: {at: West.b}
  H: {at: Halt.b}
  B1: {at: Hill.b}
  Q: {at: Quarry.b}
  B2: {at: Cutting.b}

sensors:
  S1: {covers: [West], input: {rbus: [1, 1]}}
  S2: {covers: [Meadow], input: {rbus: [1, 2]}}
  S3: {covers: [Halt], input: {rbus: [1, 3]}}
  S4: {covers: [Hill], input: {rbus: [1, 4]}}
  S5: {covers: [Bridge 1], input: {rbus: [1, 5]}}
  S6: {covers: [East], input: {rbus: [1, 6]}}
  S7: {covers: [Quarry], input: {rbus: [1, 7]}}
  S8: {covers: [Cutting], input: {rbus: [1, 8]}}
  S9: {covers: [Bridge 2], input: {rbus: [2, 1]}}
  S10: {covers: [Forest], input: {rbus: [2, 2]}}

accessories:
  Platform lamps: {drive: {dcc: 20}}

locos:
  VT 98: {address: 3, max_speed: 90, acceleration: 1.0, deceleration: 1.0, functions_on: [0]}
  V 100: {address: 4, max_speed: 80, acceleration: 0.6, deceleration: 0.8, functions_on: [0]}

trains:
  Railcar: {loco: VT 98, kind: passenger, length: 28, vehicles: 2, at: West, facing: b, circuit: [West, East]}
  Goods: {loco: V 100, length: 72, vehicles: 5, at: East, facing: b, circuit: [East, Forest]}

rules:
  # A signal stop: while the switch is on, trains run up to signal Q and wait.
  - {switch: Stop at the quarry, is: on}
  - rule: Quarry signal
    when: [start, {switch: Stop at the quarry}]
    if: {switch: Stop at the quarry, is: on}
    do: {hold_signal: Q}
    else: {release_signal: Q}

  # A timed halt: passenger trains stand for 20 s, and goods trains run through.
  - {countdown: Halt time, seconds: 20}
  - group: Timed halt
    rules:
      - rule: Close the halt
        when: [start, {enters: Hill}]
        do:
          - {hold_signal: H}
          - {accessory: Platform lamps, to: off}
      - rule: Goods run through
        when: {enters: Meadow}
        if: [{train: this train, kind: goods}, {free: Halt}]
        do: {release_signal: H}
      - rule: Passengers board
        when: [start, {stops: Halt}]
        if: {occupied: Halt}
        do:
          - {start_countdown: Halt time}
          - {accessory: Platform lamps, to: on}
      - rule: Right away
        when: {countdown: Halt time}
        do: {release_signal: H}

  # A shared lock: the interlocking sees two separate tracks, but the bridge bears only one train.
  - {lock: Bridge}
  - {variable: Crossings}
  - template: Bridge track
    parameters: [approach, signal, track]
    rules:
      - rule: Close <track>
        when: [start, {enters: <track>}]
        do: {hold_signal: <signal>}
      - rule: Ask for <track>
        when: [start, {enters: <approach>}]
        if: {occupied: <approach>}
        do:
          - {take_lock: Bridge}
          - {release_signal: <signal>}
      - rule: Clear of <track>
        when: {leaves: <track>}
        do:
          - {free_lock: Bridge}
          - {add: 1, to: Crossings}
  - group: Weak bridge
    rules:
      - {use: Bridge track, with: {approach: Hill, signal: B1, track: Bridge 1}}
      - {use: Bridge track, with: {approach: Cutting, signal: B2, track: Bridge 2}}

panel:
  blocks:
    West: [[14, 14], [3, 14], [0, 11], [0, 3], [3, 0], [6, 0]]
    Meadow: [[6, 0], [16, 0]]
    Halt: [[16, 0], [27, 0]]
    Hill: [[27, 0], [29, 0], [34, 5], [44, 5]]
    Bridge 1: [[44, 5], [56, 5]]
    East: [[56, 5], [58, 5], [63, 0], [77, 0], [80, 3], [80, 7]]
    Quarry: [[80, 7], [80, 11], [77, 14], [68, 14]]
    Cutting: [[68, 14], [67, 14], [62, 9], [56, 9]]
    Bridge 2: [[56, 9], [44, 9]]
    Forest: [[44, 9], [34, 9], [29, 14], [14, 14]]
  captions:
    - {text: One train at a time, at: [50, 1]}
