# The shunter takes the wagons from track 2 to the siding while the passenger train circles.
# Run it with `stellwerk run oval`.
format: 1
layout: oval
steps:
  - {move: Passenger, to: 7, via: [5]}
  - {move: Passenger, to: 7, via: [5]}
  - {move: Passenger, to: 7, via: [5]}

  - {move: Shunter, to: 3, avoid: [2]}
  - {shunt: Shunter, area: [2, 3]}
  - {couple: Shunter, to: Wagons}
  - {move: Shunter, to: 2}
  - {end_shunting: Shunter}

  - {move: Shunter, to: 8}
  - {shunt: Shunter, area: [8, 9]}
  - {uncouple: Shunter, uncoupler: U89, behind: 1, leaving: Wagons}
  - {end_shunting: Shunter}
