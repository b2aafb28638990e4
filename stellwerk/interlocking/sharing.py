"""Moving block: when a train may lock track that the train ahead still holds.

- Trains that share an element take the same passage through it, so points never have to move for one of them.
- A train joins others only from behind, and never locks beyond the end of the route of a train ahead.
- It takes no track on which a train ahead will stay.

Keeping the distance is not done here, but by ``dispatch`` and the guard.
"""

from collections.abc import Iterator, Sequence, Set
from typing import Protocol

from stellwerk.interlocking.checks import Checks
from stellwerk.interlocking.locks import Hold, Locks
from stellwerk.interlocking.vacancy import Vacancy
from stellwerk.model import refusals
from stellwerk.model.layout import Layout
from stellwerk.model.notes import Note
from stellwerk.model.track import Passage, Port


class Trains(Protocol):
    """What the locks alone do not tell."""

    def may_follow(self, train: str, leader: str, element: str) -> bool:
        """Both are fit for it, and the leader is going to leave this element."""

    def is_ahead(self, train: str, other: str, passage: Passage) -> bool:
        """Of two trains that stand on one element, for the first as it leaves by this passage."""


def can_be_shared(layout: Layout, element: str) -> bool:
    """A count belongs to one train, and only a detector shows that the last of several has gone."""
    ports = (Port(element, port) for port in layout.track.elements[element].ports)
    block = layout.track.blocks.get(element)
    return (
        element in layout.detector
        and not any(port in layout.counters for port in ports)
        and not (block and (block.neighbour or block.max_vehicles))
    )


class SharingChecks(Checks):
    def __init__(self, layout: Layout, locks: Locks, vacancy: Vacancy, trains: Trains) -> None:
        super().__init__(layout, locks, vacancy)
        self._trains = trains
        self._shareable = {element for element in layout.track.elements if can_be_shared(layout, element)}

    def route(self, train: str, passage: Passage) -> Note | None:
        """Whether the others really are ahead takes the whole stage, and ``out_of_line``."""
        element, obstacle = passage.element, super().route(train, passage)
        if obstacle is None or not self._may_share(train, passage):
            return obstacle
        return (
            self.closed(train, element)
            or self.in_area(train, element)
            or self.occupied(train, element)
            or self.in_overlap(train, element)
        )

    def held(self, train: str | None, element: str) -> Note | None:
        """Trains that have come to share a block do not keep each other off the rest of its detector."""
        obstacle = super().held(train, element)
        if obstacle is None or train is None or obstacle.code is not refusals.SHARED_DETECTOR:
            return obstacle
        holders = [self._locks.paths.get(mate, {}) for mate in self.section(element)]
        return None if all(train in names for names in holders if names) else obstacle

    def is_shared(self, train: str, element: str) -> bool:
        return any(other != train for other in self._locks.paths.get(element, ()))

    def leaders(self, train: str, way: Sequence[Passage]) -> Iterator[tuple[int, str]]:
        """The trains that stand on a way from the passage under the head on, with the index of each place."""
        for index, passage in enumerate(way):
            for other in self._locks.trains_on([passage.element]):
                if other != train and (index or self._trains.is_ahead(train, other, passage)):
                    yield index, other

    def out_of_line(self, train: str, hold: Hold, stage: Sequence[Passage]) -> Note | None:
        """Why the stage would not put the train behind everyone with whom it shares track."""
        locks, way = self._locks, (*hold.path[hold.head :], *stage)
        first_new = len(way) - len(stage)
        since: dict[str, int] = {}
        for index, other in self.leaders(train, way):
            since.setdefault(other, index)
        for index, passage in enumerate(way):
            ahead = {other for other, first in since.items() if first <= index}
            if blocker := self._in_the_way(train, passage, ahead, goes_on=index < len(way) - 1):
                code = refusals.OCCUPIED if locks.stands_on(blocker, passage.element) else refusals.LOCKED
                return code(train, passage.element, other=blocker)
            if index >= first_new and (obstacle := self.held(train, passage.element)):
                behind_all = locks.paths.get(passage.element, {}).keys() <= ahead
                if not (behind_all and self.holders(train, passage.element) <= since.keys()):
                    return obstacle
        return None

    def _in_the_way(self, train: str, passage: Passage, ahead: Set[str], *, goes_on: bool) -> str | None:
        """One ahead that faces the train or whose route ends here, or one that is to come in towards it."""
        for other, theirs in self._locks.paths.get(passage.element, {}).items():
            if other in ahead:
                if theirs != passage or (goes_on and theirs == self._locks.holds[other].path[-1]):
                    return other
            elif other != train and theirs != passage and not self._locks.stands_on(other, passage.element):
                return other
        return None

    def holders(self, train: str, element: str) -> set[str]:
        """The other trains that hold any track under this element's detector."""
        return {name for mate in self.section(element) for name in self._locks.paths.get(mate, ())} - {train}

    def _may_share(self, train: str, passage: Passage) -> bool:
        element, locks = passage.element, self._locks
        others = self.holders(train, element)
        return (
            bool(others)
            and self._shareable.issuperset(self.section(element))
            and self._vacancy.detector(element) is not None
            and (passage.lie is None or locks.lies.get(element) is passage.lie)
            and all(locks.paths.get(element, {}).get(other, passage) == passage for other in others)
            and all(self._trains.may_follow(train, other, element) for other in others)
        )
