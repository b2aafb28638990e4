"""The station's side of the DCC-EX protocol, written apart from the box's client."""

from stellwerk.twin.counterpart import Bench
from stellwerk.twin.dccex.station import Station


def open_counterpart(bench: Bench) -> Station:
    return Station(bench)
