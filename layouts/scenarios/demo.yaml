# Four trains at once. Run it with `stellwerk run demo`.
# One train's moves run in order, and a move that is blocked waits.
format: 1
layout: demo
steps:
  - {move: Railbus, to: Birkwalde 3}
  - {move: Express, to: Birkwalde 2}
  - {move: Shunter, to: Korntann 3, at: 20}
  - {move: Express, to: Ahlenried}      # a station: any of its tracks
  - {move: Railbus, to: Korntann 1}
  - {move: Goods, to: Korntann 2, at: 180}
