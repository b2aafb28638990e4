%YAML 1.2
---
schema_version: "2022.05"
trains:
  - id: pick-up
    formation: [engine, van, van, hopper]
vehicles:
  - {id: van, vehicle_type: freight, length: 10, mass: 12, load_limit: 8, speed_limit: 90,
     base_resistance: 1, air_resistance: 3}
  - {id: hopper, vehicle_type: freight, length: 20, mass: 26, load_limit: 34, rotation_mass: 1.02,
     base_resistance: 4, rolling_resistance: 3, air_resistance: 6}
  - id: engine
    colour: red
    vehicle_type: traction unit
    length: 12
    mass: 50
    mass_traction: 40
    speed_limit: 108
    base_resistance: 3
    rolling_resistance: 2
    air_resistance: 8
    tractive_effort:
      - [0, 120000]
      - [36, 60000]
      - [108, 20000]
