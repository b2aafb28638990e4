"""The station's side of the Z21 LAN protocol, written apart from the box's client."""

from stellwerk.twin.counterpart import Bench
from stellwerk.twin.z21.station import Station


def open_counterpart(bench: Bench) -> Station:
    return Station(bench)
