"""The conditions for using track and for throwing points. Each changes nothing, and names what is in the way.

``train`` is the one that asks, or None for the operator. A train is never in its own way.
"""

from collections.abc import Iterable

from stellwerk.interlocking.locks import Locks
from stellwerk.interlocking.vacancy import Vacancy
from stellwerk.model import border_notes, refusals
from stellwerk.model.layout import Layout
from stellwerk.model.notes import Note
from stellwerk.model.track import Lie, Passage


class Checks:
    def __init__(self, layout: Layout, locks: Locks, vacancy: Vacancy) -> None:
        self._layout = layout
        self._locks = locks
        self._vacancy = vacancy

    def route(self, train: str, passage: Passage) -> Note | None:
        if self._locks.borders.get(passage.element, train) != train:
            return self.overlap(train, passage) or border_notes.BARRED(train, passage.element)
        return self.overlap(train, passage) or self.in_overlap(train, passage.element)

    def overlap(self, train: str, passage: Passage) -> Note | None:
        element = passage.element
        return (
            self.closed(train, element)
            or self.held(train, element)
            or self.in_area(train, element)
            or self.occupied(train, element)
            or (self.lie_fixed(train, element, passage.lie) if passage.lie else None)
        )

    def throw(self, train: str | None, points: str, lie: Lie) -> Note | None:
        """For points that are not in the asking train's route."""
        if self._locks.lies.get(points) is lie:
            return None
        return self.held(train, points) or self.occupied(train, points) or self.lie_fixed(train, points, lie)

    def closed(self, train: str | None, element: str) -> Note | None:
        return refusals.CLOSED(train, element) if element in self._locks.closed else None

    def held(self, train: str | None, element: str) -> Note | None:
        """Another train stands on it, or has it or its detector in a route."""
        if other := _other(self._locks.paths.get(element, ()), train):
            code = refusals.OCCUPIED if self._locks.stands_on(other, element) else refusals.LOCKED
            return code(train, element, other=other)
        for mate in self.section(element):
            if other := _other(self._locks.paths.get(mate, ()), train):
                return refusals.SHARED_DETECTOR(train, element, other=other)
        return None

    def occupied(self, train: str | None, element: str) -> Note | None:
        """Its sensors do not show it free, and no known train is the reason."""
        vacancy = self._vacancy
        if element in vacancy.suspect:
            return refusals.UNIDENTIFIED(train, element)
        if vacancy.is_blind(element):
            return refusals.UNKNOWN(train, element)
        sensor = vacancy.detector(element)
        if sensor is None or vacancy.is_free(sensor):
            return None
        if not vacancy.live:
            return refusals.UNKNOWN(train, element)
        if sensor in vacancy.unidentified or not any(self._locks.trains_on(self.section(element))):
            return refusals.UNIDENTIFIED(train, element)
        return None

    def in_overlap(self, train: str | None, element: str) -> Note | None:
        other = _other(self._locks.overlaps.get(element, ()), train)
        return refusals.OVERLAP(train, element, other=other) if other else None

    def in_area(self, train: str | None, element: str) -> Note | None:
        other = self._locks.areas.get(element, train)
        return refusals.SHUNTING_AREA(train, element, other=other) if other != train else None

    def lie_fixed(self, train: str | None, points: str, lie: Lie) -> Note | None:
        """Something keeps the points from going to this lie."""
        locks = self._locks
        for other, needed in locks.flanks.get(points, {}).items():
            if other != train and needed is not lie:
                return refusals.FLANK(train, points, other=other, lie=needed.value)
        for other, passage in locks.overlaps.get(points, {}).items():
            if other != train and passage.lie is lie.other:
                return refusals.OVERLAP(train, points, other=other)
        if locks.lies.get(points) is not lie:
            if points in locks.clamped:
                return refusals.CLAMPED(train, points, lie=lie.other.value)
            if points in locks.moving:
                return refusals.MOVING_POINTS(train, points)
            return self.partner(train, points)
        return None

    def partner(self, train: str | None, points: str) -> Note | None:
        """Their pulse would move other points too, whose lie is unknown and which may not be free."""
        partner = self._layout.partners.get(points)
        if partner is None or partner in self._locks.lies:
            return None
        if (
            self.held(train, partner)
            or self.occupied(train, partner)
            or any(self._locks.trains_on([partner]))
        ):
            return refusals.PARTNER_UNKNOWN(train, partner, points=points)
        return None

    def section(self, element: str) -> tuple[str, ...]:
        """All that the element's detector covers."""
        sensor = self._layout.detector.get(element)
        return self._layout.sensors[sensor].covers if sensor else (element,)


def _other(trains: Iterable[str], train: str | None) -> str | None:
    for other in trains:
        if other != train:
            return other
    return None
