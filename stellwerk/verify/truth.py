"""Where the vehicles and the blades really are, and what each train has been promised.

This is the judge, so it uses nothing of the interlocking. Equal values are one object, which makes states
quick to compare.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import NamedTuple

from stellwerk.model.track import Lie, Passage, Port, Track
from stellwerk.model.units import Metres
from stellwerk.model.value import entity


class Shield(NamedTuple):
    """Points that must lead away from a route's junction until the train has left that."""

    junction: str
    points: str
    lie: Lie


class Facts(NamedTuple):
    body: tuple[Passage, ...]  # from tail to head
    route: tuple[Passage, ...] = ()  # granted, and not yet entered
    cleared: int = 0  # so many of these it may enter
    overlap: tuple[Passage, ...] = ()
    shields: frozenset[Shield] = frozenset()
    unseen: bool = False  # the box has yet to learn of the head's last step
    left: str = ""  # an element that the box has yet to learn is left


@dataclass(eq=False)
class Run:
    """One train."""

    name: str
    length: Metres
    facts: Facts

    @cached_property
    def under(self) -> frozenset[str]:
        return frozenset(passage.element for passage in self.facts.body)

    @cached_property
    def claims(self) -> tuple[str, ...]:
        """The elements of its body, route and overlap."""
        return tuple(p.element for p in (*self.facts.body, *self.facts.route, *self.facts.overlap))

    @cached_property
    def needs(self) -> Mapping[str, Lie]:
        """The lies of its route and overlap."""
        return {p.element: p.lie for p in (*self.facts.overlap, *self.facts.route) if p.lie}

    @cached_property
    def tail_is_next(self) -> bool:
        """Whether the tail leaves its element before the head does."""
        return sum(passage.length for passage in self.facts.body[1:]) >= self.length


@entity
class Blades:
    """Points that are in neither set have never been thrown, and lie anyhow."""

    lying: frozenset[tuple[str, Lie]]
    moving: frozenset[tuple[str, Lie]]
    in_motion: list[tuple[str, Lie]] = field(init=False)

    def __post_init__(self) -> None:
        self.in_motion = sorted(self.moving)


class Physics:
    def __init__(self, track: Track) -> None:
        self._track = track
        self.run = cache(Run)
        self.blades = cache(Blades)
        self.throw = cache(self._throw)
        self.arrive = cache(self._arrive)
        self.forget = cache(self._forget)
        self.enter = cache(self._enter)
        self.leave = cache(self._leave)
        self.amend = cache(self._amend)
        self.shields = cache(self._shields)

    def _amend(self, run: Run, **changes: object) -> Run:
        return self.run(run.name, run.length, run.facts._replace(**changes))  # type: ignore[arg-type]

    def _throw(self, blades: Blades, points: str, lie: Lie) -> Blades:
        both = {(points, lie), (points, lie.other)}
        return self.blades(blades.lying - both, blades.moving - both | {(points, lie)})

    def _arrive(self, blades: Blades, points: str, lie: Lie) -> Blades:
        return self.blades(blades.lying | {(points, lie)}, blades.moving - {(points, lie)})

    def _forget(self, blades: Blades, points: frozenset[str]) -> Blades:
        gone = {(name, lie) for name in points for lie in Lie}
        return self.blades(blades.lying - gone, blades.moving - gone)

    def _enter(self, run: Run) -> Run | None:
        """The head runs onto the next element, if it may."""
        facts = run.facts
        if not facts.cleared or facts.unseen or run.tail_is_next:
            return None
        body = (*facts.body, facts.route[0])
        return self.amend(run, body=body, route=facts.route[1:], cleared=facts.cleared - 1, unseen=True)

    def _leave(self, run: Run) -> Run | None:
        """The tail leaves an element, once the box knows the head to be beyond it."""
        facts = run.facts
        if facts.left or not run.tail_is_next or (facts.unseen and len(facts.body) == 2):
            return None
        rear = facts.body[0].element
        shields = frozenset(shield for shield in facts.shields if shield.junction != rear)
        return self.amend(run, body=facts.body[1:], shields=shields, left=rear)

    def _shields(self, stage: tuple[Passage, ...]) -> frozenset[Shield]:
        """The nearest points that can keep vehicles out of each unused leg of the stage's junctions."""
        own = {passage.element for passage in stage}
        return frozenset(
            Shield(passage.element, *found)
            for passage in stage
            for port in self._track.elements[passage.element].ports
            if port not in (passage.enter, passage.leave)
            for found in self._outwards(Port(passage.element, port), own)
        )

    def _outwards(self, start: Port, own: set[str]) -> Iterator[tuple[str, Lie]]:
        ports = [start]
        for port in ports:  # grows
            far = self._track.links.get(port)
            if far and far.element in self._track.junctions and far.element not in own:
                ways: Sequence[Passage] = self._track.entering(far)
                towards_us = {way.lie for way in ways}
                if None in towards_us or len(towards_us) == 2:
                    ports += (way.exit for way in ways if way.exit not in ports)
                else:
                    yield from ((far.element, lie) for lie in Lie if lie not in towards_us)
