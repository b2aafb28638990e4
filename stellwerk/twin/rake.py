"""Vehicles that are coupled together, and the track under them."""

from __future__ import annotations

from collections.abc import Iterator
from math import inf

from stellwerk.model.stock import Span
from stellwerk.model.track import Passage
from stellwerk.model.units import Metres, MetresPerSecond, Seconds
from stellwerk.twin.agenda import Timer
from stellwerk.twin.vehicles import Vehicle

HAIR: Metres = 1e-6  # how far a head must be past a joint to have passed it


class Rake:
    """Everything runs from tail to head, in the direction in which the rake last ran.

    Positions are measured along ``path`` from the entry of its first passage. ``head`` holds at the time
    ``since``, and the speed has been constant from then on.
    """

    def __init__(self, vehicles: list[Vehicle], path: list[Passage], head: Metres, since: Seconds) -> None:
        self.vehicles = vehicles
        self.path = path
        self.head = head
        self.since = since
        self.speed: MetresPerSecond = 0.0
        self.length = sum(vehicle.length for vehicle in vehicles)
        self.reach = sum(passage.length for passage in path)
        self.loco = next((vehicle for vehicle in vehicles if vehicle.decoder), None)
        self.decoder = self.loco.decoder if self.loco else None
        self.timer: Timer | None = None
        self.wrecked = False
        self.at_buffer = False
        self.misled_until: Seconds = -inf  # by stuck points, with nothing to show it
        self.expected: str | None = None  # while misled: the detector beyond the leg that was ordered
        for vehicle in vehicles:
            vehicle.rake = self

    @property
    def name(self) -> str:
        return (self.loco or self.vehicles[-1]).train

    @property
    def tail(self) -> Metres:
        return self.head - self.length

    def roll(self, now: Seconds) -> None:
        self.head += self.speed * (now - self.since)
        self.since = now

    def turn(self) -> None:
        """Make the tail the head. Nothing moves."""
        self.head = self.reach - self.tail
        self.path = [passage.reversed() for passage in reversed(self.path)]
        self.vehicles.reverse()
        for vehicle in self.vehicles:
            vehicle.forward = not vehicle.forward
        self.at_buffer = False
        if self.decoder:
            self.decoder.overrun = None

    def extend(self, passage: Passage) -> None:
        self.path.append(passage)
        self.reach += passage.length

    def shorten(self) -> Passage:
        """Drop the passage that the tail has left."""
        left = self.path.pop(0)
        self.head -= left.length
        self.reach = sum(passage.length for passage in self.path)
        return left

    def entries(self) -> Iterator[tuple[Metres, Passage]]:
        """Each passage with the position of its entry."""
        entry = 0.0
        for passage in self.path:
            yield entry, passage
            entry += passage.length

    def joints(self) -> list[Metres]:
        """The positions of the tail, of every coupling and of the head."""
        joints = [self.tail]
        for vehicle in self.vehicles:
            joints.append(joints[-1] + vehicle.length)
        return joints

    def under(self, start: Metres, end: Metres) -> list[tuple[Metres, Passage]]:
        """The entries of the passages between two positions."""
        return [(entry, p) for entry, p in self.entries() if entry < end and entry + p.length > start]

    def spans(self) -> tuple[Span, ...]:
        return tuple(
            Span(passage, max(0.0, self.tail - entry), min(passage.length, self.head - entry))
            for entry, passage in self.entries()
        )

    def seen_from(self, way: Passage) -> Iterator[tuple[Metres, int]]:
        """Where the rake is on an element, once for each time that it lies on it.

        Gives the head's distance from the entry of ``way``, and 1 if it heads along it or -1 if against.
        """
        for entry, passage in self.entries():
            if passage.element == way.element:
                inside = self.head - entry
                yield (inside, 1) if passage.enter == way.enter else (passage.length - inside, -1)

    def section(self, first: int, stop: int) -> Rake:
        """A rake of ``vehicles[first:stop]``, which from now on belong to it."""
        joints = self.joints()
        under = self.under(joints[first], joints[stop])
        path = [passage for _, passage in under]
        part = Rake(self.vehicles[first:stop], path, joints[stop] - under[0][0], self.since)
        part.wrecked = self.wrecked
        part.at_buffer = self.at_buffer and stop == len(self.vehicles)
        part.misled_until, part.expected = self.misled_until, self.expected
        return part

    def joined(self, ahead: Rake) -> Rake:
        """One rake of this and another, which heads the same way with its tail at this one's head."""
        shared = next(i for i, passage in enumerate(ahead.path) if passage.element == self.path[-1].element)
        path = self.path + ahead.path[shared + 1 :]
        whole = Rake(self.vehicles + ahead.vehicles, path, self.head + ahead.length, self.since)
        whole.misled_until, whole.expected = self.misled_until, self.expected
        for vehicle in whole.vehicles:
            vehicle.lost = False
        return whole
