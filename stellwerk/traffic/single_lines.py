"""A single line is entered only with a place to go at its far end.

The deadlock check would let a train wait out on the line, where it shuts out those that come the other way.
"""

from collections.abc import Iterator

from stellwerk.traffic.board import Board
from stellwerk.traffic.itinerary import Move, Spot

_LONGEST = 12  # hops


def lacks_room(board: Board, train: str, move: Move) -> list[str]:
    """The trains that take up the next passing place, if there is no track left and one wants this line."""
    line = list(_line(move.to))
    tracks = _tracks(line[-1])
    if len(_tracks(move.origin)) > 1 or len(tracks) < 2:
        return []
    on_line = {section for spot in line for section in spot.foot}
    bound = _trains_on(board, on_line | tracks, train)
    coming = (move for other in bound for move in board.spots[other].moves[:1] if move.origin.foot <= tracks)
    contested = any(not on_line.isdisjoint(move.to.foot) for move in coming)
    return bound if contested and len(bound) >= len(tracks) else []


def _tracks(spot: Spot) -> set[int]:
    """Those that the train can go to next."""
    return {section for move in spot.moves if not move.evasive for section in move.to.foot}


def _line(spot: Spot) -> Iterator[Spot]:
    for _ in range(_LONGEST):
        yield spot
        if len(_tracks(spot)) != 1 or spot.moves[0].hop.turn:
            return
        spot = spot.moves[0].to


def _trains_on(board: Board, sections: set[int], but: str) -> list[str]:
    return sorted({board.standing.get(section, but) for section in sections} - {but})
