"""Who holds which track, and how the points lie. It records; ``checks`` decides."""

from collections.abc import Container, Iterable, Iterator
from typing import NamedTuple, TypeVar

from stellwerk.interlocking.flank import Flank
from stellwerk.interlocking.search import Body
from stellwerk.model.track import Lie, Passage

_Value = TypeVar("_Value")


class Hold(NamedTuple):
    """The track that one train holds."""

    path: tuple[Passage, ...]  # from the rearmost element not yet released to the end of its route
    head: int  # the passage that its head has entered
    cleared: int  # the last passage that it may run onto; beyond this the points are still being set
    flanks: tuple[Flank, ...] = ()
    overlap: tuple[Passage, ...] = ()

    @property
    def body(self) -> Body:
        return self.path[: self.head + 1]

    @property
    def ahead(self) -> tuple[Passage, ...]:
        return self.path[self.head + 1 :]

    def first_ahead(self, elements: Container[str]) -> int | None:
        """Where in the path its head next enters one of them."""
        path = self.path
        return next((n for n in range(self.head + 1, len(path)) if path[n].element in elements), None)


def standing(body: Body) -> Hold:
    return Hold(body, len(body) - 1, len(body) - 1)


class Locks:
    def __init__(self) -> None:
        self.holds: dict[str, Hold] = {}
        self.lies: dict[str, Lie] = {}  # missing: unknown
        self.moving: set[str] = set()  # on their way to the lie above
        self.clamped: set[str] = set()
        self.closed: set[str] = set()
        self.areas: dict[str, str] = {}  # element -> the train that shunts there
        self.borders: dict[str, str | None] = {}  # border block -> the one train that may enter it
        # The holds again, by element and then by train.
        self.paths: dict[str, dict[str, Passage]] = {}
        self.overlaps: dict[str, dict[str, Passage]] = {}
        self.flanks: dict[str, dict[str, Lie]] = {}

    def put(self, train: str, hold: Hold) -> None:
        self.drop(train)
        self.holds[train] = hold
        for passage in hold.path:
            self.paths.setdefault(passage.element, {})[train] = passage
        for passage in hold.overlap:
            self.overlaps.setdefault(passage.element, {})[train] = passage
        for flank in hold.flanks:
            self.flanks.setdefault(flank.points, {})[train] = flank.lie

    def drop(self, train: str) -> None:
        if hold := self.holds.pop(train, None):
            _forget(self.paths, train, (passage.element for passage in hold.path))
            _forget(self.overlaps, train, (passage.element for passage in hold.overlap))
            _forget(self.flanks, train, (flank.points for flank in hold.flanks))

    def advance(self, train: str, *, head: int, cleared: int) -> None:
        self.holds[train] = self.holds[train]._replace(head=head, cleared=cleared)

    def drop_rear(self, train: str) -> None:
        hold = self.holds[train]
        rear = hold.path[0].element
        flanks = hold.flanks
        if any(flank.protects == rear for flank in flanks):
            flanks = tuple(flank for flank in flanks if flank.protects != rear)
            _forget(self.flanks, train, {f.points for f in hold.flanks} - {f.points for f in flanks})
        _forget(self.paths, train, [rear])
        self.holds[train] = Hold(hold.path[1:], hold.head - 1, hold.cleared - 1, flanks, hold.overlap)

    def stands_on(self, train: str, element: str) -> bool:
        hold = self.holds[train]
        return any(hold.path[n].element == element for n in range(hold.head + 1))

    def trains_on(self, elements: Iterable[str]) -> Iterator[str]:
        """The trains whose bodies are on these elements; one may come up twice."""
        for element in elements:
            yield from (train for train in self.paths.get(element, ()) if self.stands_on(train, element))

    def area_of(self, train: str) -> set[str]:
        return {element for element, holder in self.areas.items() if holder == train}

    def lies_right(self, points: str, lie: Lie) -> bool:
        return self.lies.get(points) is lie and points not in self.moving


def _forget(index: dict[str, dict[str, _Value]], train: str, elements: Iterable[str]) -> None:
    for element in elements:
        if holders := index.get(element):
            holders.pop(train, None)
            if not holders:
                del index[element]
