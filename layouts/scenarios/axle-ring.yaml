# Three trains move up round the ring, and cross the railcar, which runs the other way, at Westheim.
# Run it with `stellwerk run axle-ring`.
format: 1
layout: axle-ring
steps:
  - {move: Express, to: F}
  - {move: Goods, to: H}
  - {move: Railcar, to: I}
  - {move: Express, to: G, at: 80}
  - {move: Local, to: F, at: 80}
  - {move: Railcar, to: D, at: 140}
