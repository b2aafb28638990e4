"""Speed limits along a way, and how a train's length stretches them."""

from collections.abc import Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from stellwerk.model.traction import Physics


class Section(NamedTuple):
    start: float
    end: float
    speed: float
    name: str = ""
    gradient: float = 0.0  # ‰, rising in the running direction; felt only by a train with physics


class Performance(NamedTuple):
    """What a train is and can do."""

    length: float
    max_speed: float
    acceleration: float
    deceleration: float
    physics: Physics | None = None  # with it, ``acceleration`` is only a cap


def braking_distance(speed: float, rate: float, down_to: float = 0.0) -> float:
    """Distance at a constant rate: from 100 km/h to a stand at 2 m/s² is 192.9 m."""
    return (speed**2 - down_to**2) / (2 * rate)


def held_limits(sections: Sequence[Section], train: Performance) -> list[Section]:
    """The limit for each position of the head, over gapless sections in running order.

    A limit holds from when the head reaches it until the tail has left it. Neighbours differ in speed.
    """
    if not sections:
        return []
    last = sections[-1].end
    marks = {s.start for s in sections} | {min(s.end + train.length, last) for s in sections}
    held: list[Section] = []
    under_train: list[tuple[float, float]] = []  # (speed, where the tail leaves it), slowest first
    entered = 0
    start, *ends = sorted(marks)
    for end in ends:
        while entered < len(sections) and sections[entered].start <= start:
            heappush(under_train, (sections[entered].speed, sections[entered].end + train.length))
            entered += 1
        while under_train[0][1] <= start:
            heappop(under_train)
        speed = min(under_train[0][0], train.max_speed)
        if held and held[-1].speed == speed:
            held[-1] = Section(held[-1].start, end, speed)
        else:
            held.append(Section(start, end, speed))
        start = end
    return held
