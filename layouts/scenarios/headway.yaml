# Three trains run down one long block, once under fixed block and once under moving block.
# Run it with `stellwerk run headway`.
format: 1
layout: headway
compare: moving_block
steps:
  - {move: First, to: Zell}
  - {move: Second, to: Zell}
  - {move: Third, to: Zell}
