"""Check, lock all or nothing, set the points, clear, and release behind the tail.

These rules hold whatever is asked, in whatever order; ``stellwerk verify`` explores that:

- Outside a shunting area, no element is in the paths of two trains. ``sharing`` has the exception, for
  moving block, which is not explored.
- Points are thrown only while no vehicle is on them and nobody needs them the other way.
- A train is cleared only onto track that is free, locked for it, and set.
"""

from collections.abc import Iterator, Sequence
from math import inf

from stellwerk.interlocking.checks import Checks
from stellwerk.interlocking.flank import flank_protection
from stellwerk.interlocking.locks import Hold, Locks, standing
from stellwerk.interlocking.overlap import Overlap, choose_overlap
from stellwerk.interlocking.routes import lies_of
from stellwerk.interlocking.search import Body, turned_body
from stellwerk.interlocking.sharing import SharingChecks, Trains
from stellwerk.interlocking.vacancy import Vacancy
from stellwerk.model import refusals
from stellwerk.model.layout import Layout
from stellwerk.model.notes import Note
from stellwerk.model.track import Lie, Passage
from stellwerk.model.units import MetresPerSecond


class Interlocking:
    def __init__(self, layout: Layout, trains: Trains | None = None) -> None:
        """Without ``trains`` it works by fixed block."""
        self.layout = layout
        self.locks = Locks()
        self.vacancy = Vacancy(layout)
        self.sharing = SharingChecks(layout, self.locks, self.vacancy, trains) if trains else None
        self.checks = self.sharing or Checks(layout, self.locks, self.vacancy)

    def place(self, train: str, body: Body) -> None:
        """A train stands here, so the points under it lie its way."""
        self.locks.put(train, standing(body))
        self.locks.lies.update(lies_of(body))

    def propose(
        self,
        train: str,
        stage: Sequence[Passage],
        *,
        turn: bool = False,
        top_speed: MetresPerSecond = inf,
        least_speed: MetresPerSecond = 0.0,
    ) -> tuple[Hold, MetresPerSecond] | Note:
        """The dry run of a train route: the new hold and the approach speed, or what is in the way."""
        hold = self._setting_off(train, turn)
        if obstacle := self.own_tail(train, hold, stage) or self._in_the_way(train, hold, stage):
            return obstacle
        path = (*hold.path, *stage)
        own = lies_of(path)
        kept = tuple(flank for flank in hold.flanks if own.get(flank.points, flank.lie) is flank.lie)
        own |= {flank.points: flank.lie for flank in kept}
        obstacles: list[Note] = []

        def usable(passage: Passage) -> bool:
            obstacle = self.checks.overlap(train, passage)
            obstacles.extend([obstacle] if obstacle else [])
            return obstacle is None

        overlap: Overlap | None
        if self.sharing and self.sharing.is_shared(train, path[-1].element):
            overlap = Overlap((), min(path[-1].speed, top_speed))  # it would bar the way of the train ahead
        else:
            overlap = choose_overlap(self.layout, path[-1], own, top_speed, usable)
        if overlap is None or (obstacles and overlap.speed < min(least_speed, path[-1].speed) - 1e-9):
            return obstacles[-1]
        own |= lies_of(overlap.passages)
        flanks = flank_protection(
            self.layout.track, stage, lambda name: own.get(name) or self._needed(train, name)
        )
        for flank in flanks:
            if obstacle := self.checks.in_area(train, flank.points) or self.checks.throw(train, *flank[1:]):
                return obstacle
        return Hold(path, hold.head, hold.cleared, kept + flanks, overlap.passages), overlap.speed

    def propose_shunting(self, train: str, stage: Sequence[Passage], *, turn: bool = False) -> Hold | Note:
        """The same inside the train's area, where the last element may hold vehicles to run up to."""
        hold = self._setting_off(train, turn)
        for passage in stage:
            element = passage.element
            if self.locks.areas.get(element) != train:
                return refusals.OUTSIDE_AREA(train, element)
            if obstacle := (
                self.checks.closed(train, element)
                or self.checks.occupied(train, element)
                or (self.checks.throw(train, element, passage.lie) if passage.lie else None)
            ):
                return obstacle
        return self.own_tail(train, hold, stage) or hold._replace(path=(*hold.path, *stage))

    def operator_obstacle(self, points: str, lie: Lie, *, forced: bool = False) -> Note | None:
        """Why single points cannot be thrown. ``forced`` overrules their detector, and nothing else."""
        if forced:
            return self.checks.held(None, points) or self.checks.lie_fixed(None, points, lie)
        # A shunting train's own detector may cover points that it stands clear of.
        asking = None if points in self.locks.paths else self.locks.areas.get(points)
        return self.checks.throw(asking, points, lie)

    def close(self, element: str) -> Note | None:
        """Closes an element, unless a train is about to run onto it or has it as its overlap."""
        for train in self.locks.paths.get(element, ()):
            if not self.locks.stands_on(train, element):
                return refusals.LOCKED(None, element, other=train)
        if obstacle := self.checks.in_overlap(None, element):
            return obstacle
        self.locks.closed.add(element)
        return None

    def to_throw(self, train: str) -> list[tuple[str, Lie]]:
        """The points of a locked route that have not yet been sent to their lie."""
        return [(name, lie) for name, lie in self._wanted(train) if self.locks.lies.get(name) is not lie]

    def lost_condition(self, train: str) -> Note | None:
        """Why a route that was locked is no longer safe, or can no longer be set."""
        hold = self.locks.holds[train]
        for passage in (*hold.ahead, *hold.overlap):
            if obstacle := self.checks.occupied(train, passage.element):
                return obstacle
        for points, lie in self.to_throw(train):
            if obstacle := self.checks.throw(train, points, lie):
                return obstacle
        return None

    def clear(self, train: str) -> bool:
        """Lets the train run to the end of its route, if all its points lie right."""
        lie_right = all(self.locks.lies_right(*wanted) for wanted in self._wanted(train))
        if not lie_right or self.lost_condition(train):
            return False
        hold = self.locks.holds[train]
        self.locks.advance(train, head=hold.head, cleared=len(hold.path) - 1)
        return True

    def revoke(self, train: str) -> None:
        """Puts the train's signals to stop. Its locks stay."""
        head = self.locks.holds[train].head
        self.locks.advance(train, head=head, cleared=head)

    def enter(self, train: str, index: int) -> None:
        """The head has reached this passage of the train's path."""
        self.locks.advance(train, head=index, cleared=max(index, self.locks.holds[train].cleared))

    def rear_is_watched(self, train: str) -> bool:
        """Whether a detector will tell when the tail leaves the rearmost element."""
        hold = self.locks.holds[train]
        rear = hold.path[0].element
        if self.vacancy.detector(rear) is None:
            return False
        section = self.checks.section(rear)
        return all(other == train for other in self.locks.trains_on(section)) and not any(
            passage.element in section for passage in hold.path[1 : hold.head + 1]
        )

    def release_rear(self, train: str) -> bool:
        """Gives up the rearmost element if its detector allows. Where none can tell, the caller must."""
        hold = self.locks.holds[train]
        if hold.head == 0:
            return False
        sensor = self.vacancy.detector(hold.path[0].element)
        gone = sensor is None or self.vacancy.is_free(sensor) or sensor in self.vacancy.unidentified
        if not gone and self.rear_is_watched(train):
            return False
        self.locks.drop_rear(train)
        return True

    def release_ahead(self, train: str) -> None:
        """Gives up all but the track under a train that stands: its route, flanks and overlap."""
        self.locks.put(train, standing(self.locks.holds[train].body))

    def shorten(self, train: str, last: int) -> None:
        """Gives up the route beyond this passage. The train must be able to stop there."""
        hold = self.locks.holds[train]
        path = hold.path[: last + 1]
        flanks = tuple(flank for flank in hold.flanks if any(p.element == flank.protects for p in path))
        self.locks.put(train, Hold(path, hold.head, min(hold.cleared, last), flanks))

    def release_overlap(self, train: str) -> None:
        self.locks.put(train, self.locks.holds[train]._replace(overlap=()))

    def _setting_off(self, train: str, turn: bool) -> Hold:
        hold = self.locks.holds[train]
        return standing(turned_body(hold.body)) if turn else hold

    def own_tail(self, train: str, hold: Hold, stage: Sequence[Passage]) -> Note | None:
        used = {passage.element for passage in hold.path}
        for passage in stage:
            if passage.element in used:
                return refusals.OWN_TAIL(train, passage.element)
            used.add(passage.element)
        return None

    def _in_the_way(self, train: str, hold: Hold, stage: Sequence[Passage]) -> Note | None:
        for passage in hold.body:
            if obstacle := self.checks.in_area(train, passage.element):
                return obstacle
        obstacle = next(filter(None, (self.checks.route(train, passage) for passage in stage)), None)
        return obstacle or (self.sharing.out_of_line(train, hold, stage) if self.sharing else None)

    def _wanted(self, train: str) -> Iterator[tuple[str, Lie]]:
        hold = self.locks.holds[train]
        yield from lies_of((*hold.ahead, *hold.overlap)).items()
        yield from {flank.points: flank.lie for flank in hold.flanks}.items()

    def _needed(self, train: str, points: str) -> Lie | None:
        """How the operator or another train holds these points. One that stands on them is waited for."""
        locks = self.locks
        if points in locks.clamped:
            return locks.lies.get(points)
        for passages in (locks.paths, locks.overlaps):
            for other, passage in passages.get(points, {}).items():
                if other != train and passage.lie and not locks.stands_on(other, points):
                    return passage.lie
        return next((lie for other, lie in locks.flanks.get(points, {}).items() if other != train), None)
