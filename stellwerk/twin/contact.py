"""When two rakes on one element touch, and whether that is gentle enough to couple them."""

from collections.abc import Iterable
from typing import NamedTuple

from stellwerk.model.stock import COUPLING_SPEED
from stellwerk.model.units import Metres, Seconds, from_kmh
from stellwerk.twin.rake import Rake

_GENTLE = COUPLING_SPEED + from_kmh(0.5)
_END_TO_END: Metres = 0.01  # rakes that overlap by more were put on top of each other


class Contact(NamedTuple):
    delay: Seconds
    other: Rake
    head_on: bool
    end_to_end: bool


def next_contact(rake: Rake, others: Iterable[Rake]) -> Contact | None:
    """The first of the rakes on the element under the head that it meets, at the present speeds."""
    way = rake.path[-1]
    head = rake.head - rake.reach + way.length
    first = None
    for other in others:
        if other is rake:
            continue
        other.roll(rake.since)
        for other_head, sense in other.seen_from(way):
            near = other_head - other.length if sense > 0 else other_head
            closing = rake.speed - sense * other.speed
            if closing > 0 and near + other.length > head:
                delay = (near - head) / closing
                if first is None or delay < first.delay:
                    first = Contact(delay, other, sense < 0, near - head > -_END_TO_END)
    return first


def may_couple(rake: Rake, other: Rake) -> bool:
    return rake.speed <= _GENTLE and not other.loco and not other.wrecked
