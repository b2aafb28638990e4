"""Trains at their spots, and the steps that move them."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from stellwerk.traffic.itinerary import Move, Spot


class Step(NamedTuple):
    train: str
    move: Move


def entangled(steps: Iterable[Step]) -> tuple[list[Step], list[Step]]:
    """The first step with all that cannot change places with it, directly or through others; and the rest."""
    bound: list[Step] = []
    free: list[Step] = []
    trains, needs, feet = set[str](), set[int](), set[int]()
    for step in steps:
        train, move = step
        if bound and train not in trains and needs.isdisjoint(move.feet) and feet.isdisjoint(move.hop.needs):
            free.append(step)
        else:
            bound.append(step)
            trains.add(train)
            needs |= move.hop.needs
            feet |= move.feet
    return bound, free


class Board:
    """Where the trains are."""

    def __init__(self, spots: Mapping[str, Spot]) -> None:
        self.spots = dict(spots)
        self.standing = {section: train for train, spot in spots.items() for section in spot.foot}
        self._trains = {spot: train for train, spot in spots.items()}
        self._present = set(self._trains)

    def put(self, train: str, spot: Spot) -> None:
        old = self.spots[train]
        del self._trains[old]
        self._present.remove(old)
        self._present.add(spot)
        for section in old.foot:
            self.standing.pop(section, None)
        self.spots[train], self._trains[spot] = spot, train
        for section in spot.foot:
            self.standing[section] = train

    def against(self, train: str, move: Move) -> list[str] | None:
        """A train in the way, or those that this one would jam with, which may be none. None if it can go."""
        for section in move.hop.needs:
            if (other := self.standing.get(section, train)) != train:
                return [other]
        for others in filter(self._present.issuperset, move.to.jams):
            if move.origin not in others:
                return sorted(self._trains[spot] for spot in others)
        return None
