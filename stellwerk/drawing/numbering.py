"""The tracks of a station should lie in the order of the file, whether that reads up or down."""

from itertools import combinations

from stellwerk.drawing.grid import sign
from stellwerk.drawing.strands import Strand


def misplaced(strand: Strand, lane: int) -> int:
    """How many of the tracks placed so far would be on the wrong side of this one."""
    wrong = 0
    for station in strand.stations:
        if len(placed := _placed(station)) > 1:
            own, way = station.index(strand), sign(placed[-1][1] - placed[0][1])
            wrong += sum(way * (n - own) * (other - lane) < 0 for n, other in placed)
    return wrong


def lanes_by_number(strand: Strand) -> list[int]:
    """Those that leave room for the tracks whose numbers lie between its own and those placed so far."""
    for station in strand.stations:
        if placed := _placed(station):
            (first, lane), way = placed[0], sign(placed[-1][1] - placed[0][1])
            return [
                lane + 2 * each * (station.index(strand) - first) for each in ((way,) if way else (1, -1))
            ]
    return []


def disorder(strands: list[Strand]) -> int:
    """How many pairs of tracks are the wrong way round."""
    wrong = 0
    for station in (station for strand in strands for station in strand.stations if station[0] is strand):
        ways = [sign(other - one) for (_, one), (_, other) in combinations(_placed(station), 2)]
        wrong += min(ways.count(1), ways.count(-1))
    return wrong


def _placed(station: list[Strand]) -> list[tuple[int, int]]:
    return [(n, strand.lane) for n, strand in enumerate(station) if strand.lane is not None]
