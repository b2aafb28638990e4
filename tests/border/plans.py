"""A border, a line and two tracks, with each kind of sensor."""

_TRACK = """
format: 1
box: 1
blocks:
  Border: {length: 100, neighbour: "localhost:35002"}
  Line: {length: 200}
  Track 1: {length: 250, station: Halt}
  Track 2: {length: 250, station: Halt}
  "Odd;end": {length: 250, station: Halt}
points:
  W1: {}
links: [[Border.b, Line.a], [Line.b, W1.toe], [W1.straight, Track 1.a], [W1.diverging, Track 2.a]]
locos:
  V100: {address: 4, max_speed: 100}
trains:
  Goods: {loco: V100, length: 120, vehicles: 6, at: Track 1, facing: b}
"""


def _with(*sensors):
    return _TRACK + "sensors:\n" + "".join(f"  S{n}: {{{sensor}}}\n" for n, sensor in enumerate(sensors))


def _detectors(*names):
    return _with(*(f"covers: [{name}]" for name in names))


def _barriers(*ports):
    return _with(*(f"at: {at}, counts: vehicles" for at in ports))


PLANS = {
    "barriers": _barriers("Line.a", "Line.b", "Track 1.a", "Track 2.a"),
    "outer barrier": _barriers("Border.a", "Line.b", "Track 1.a", "Track 2.a"),
    "detectors": _detectors("Line", "W1", "Track 1", "Track 2"),
    "detected border": _detectors("Border", "Line", "W1", "Track 1", "Track 2"),
    "bare points": _detectors("Line", "Track 1", "Track 2"),
    "shared detector": _detectors("Line, W1", "Track 1", "Track 2"),
}
SPARSE = {
    "tracks only": _detectors("Track 1", "Track 2"),
    "border and tracks": _detectors("Border", "Track 1", "Track 2"),
}
ONE_TRACK = """
format: 1
box: 1
blocks:
  Border: {length: 100, neighbour: "localhost:35002"}
  Track 2: {length: 250, station: Halt}
links: [[Border.b, Track 2.a]]
sensors:
  S: {covers: [Track 2]}
"""
NEIGHBOUR = "localhost:35002"
HERE = "localhost:35001"
