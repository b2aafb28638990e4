# The goods train waits at the quarry until the switch goes off, and is then first at the bridge.
# The railcar makes its timed halt, and waits for the bridge. Run it with `stellwerk run rules`.
format: 1
layout: rules
steps:
  - {move: Goods, to: Forest}
  - {move: Railcar, to: East, at: 20}
  - {switch: Stop at the quarry, to: off, at: 64}
