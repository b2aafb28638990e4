# Two stations and one long block between them, on which moving block lets trains follow each other.
format: 1
name: Headway
scale: N

settings:
  speed: 80
  moving_block: true

blocks:
  Aldorf 1: {length: 200, station: Aldorf, platform: [20, 180]}
  Aldorf 2: {length: 200, station: Aldorf, platform: [20, 180]}
  Aldorf 3: {length: 200, station: Aldorf, platform: [20, 180]}
  Line: {length: 1800}
  Zell 1: {length: 200, station: Zell, platform: [20, 180]}
  Zell 2: {length: 200, station: Zell, platform: [20, 180]}
  Zell 3: {length: 200, station: Zell, platform: [20, 180]}

points:
  W1: {}
  W2: {}
  W3: {}
  W4: {}

links:
  - [Aldorf 1.b, W2.straight]
  - [Aldorf 2.b, W1.straight]
  - [Aldorf 3.b, W1.diverging]
  - [W1.toe, W2.diverging]
  - [W2.toe, Line.a]
  - [Line.b, W3.toe]
  - [W3.straight, Zell 1.a]
  - [W3.diverging, W4.toe]
  - [W4.straight, Zell 2.a]
  - [W4.diverging, Zell 3.a]

signals:
  A1: {at: Aldorf 1.b}
  A2: {at: Aldorf 2.b}
  A3: {at: Aldorf 3.b}
  A: {at: Line.a}
  Z: {at: Line.b}
  Z1: {at: Zell 1.a}
  Z2: {at: Zell 2.a}
  Z3: {at: Zell 3.a}

locos:
  Red: {address: 3, max_speed: 100}
  Green: {address: 4, max_speed: 100}
  Blue: {address: 5, max_speed: 100}

trains:
  First: {loco: Red, kind: passenger, length: 80, vehicles: 4, at: Aldorf 1, facing: b}
  Second: {loco: Green, kind: passenger, length: 80, vehicles: 4, at: Aldorf 2, facing: b}
  Third: {loco: Blue, kind: passenger, length: 80, vehicles: 4, at: Aldorf 3, facing: b}
