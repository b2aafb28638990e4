# The railbus comes and goes while the goods train reverses in the headshunt to reach the siding.
# Run it with `stellwerk run terminus`.
format: 1
layout: terminus
until: 150   # a layout with a neighbour runs to the end, since a train might still be offered
steps:
  - {move: Railbus, to: Track 1}
  - {move: Goods, to: Track 3}
  - {move: Railbus, to: Line, at: 90}
