"""A way laid out along the odometer's axis: its limits, its stop place and its curve."""

from collections.abc import Iterable, Iterator, Sequence

from stellwerk.driving.driver import notches
from stellwerk.dynamics.curve import Leg
from stellwerk.dynamics.fastest import fastest
from stellwerk.dynamics.limits import Performance, Section, held_limits
from stellwerk.model.layout import Layout
from stellwerk.model.stock import Loco, Span, Train
from stellwerk.model.track import Passage
from stellwerk.model.units import Metres, MetresPerSecond

OFF_THE_JOINT: Metres = 0.1  # neither end of a train is aimed closer to the end of its block
_AT_ONCE = 100.0  # m/s²: a start/stop loco has no curve


def performance(train: Train, loco: Loco) -> Performance:
    rates = (_AT_ONCE, _AT_ONCE) if loco.start_stop else (loco.acceleration, loco.deceleration)
    return Performance(train.length, notches(loco).speeds[-1], *rates)


def stop_place(layout: Layout, train: Train, passage: Passage) -> Metres:
    """Where the head stops, from the block's entry: centred on a platform, or the margin short of the end."""
    margin = layout.settings.stop_margin
    place = passage.length - margin
    block = layout.track.blocks.get(passage.element)
    if block and block.platform and train.kind == "passenger":
        centre = sum(block.platform) / 2
        centred = (centre if passage.enter == "a" else block.length - centre) + train.length / 2
        place = min(place, max(centred, train.length + margin))
    return min(max(place, train.length + OFF_THE_JOINT), passage.length - OFF_THE_JOINT)


def lay_out(passages: Iterable[Passage], origin: Metres) -> Iterator[Section]:
    """One section for each passage, the first beginning at ``origin``."""
    for passage in passages:
        yield Section(origin, origin + passage.length, passage.speed, passage.element)
        origin += passage.length


def capped(sections: Iterable[Section], start: Metres, end: Metres, speed: MetresPerSecond) -> list[Section]:
    """The sections with a further limit between two positions."""
    result: list[Section] = []
    for section in sections:
        low, high = max(section.start, start), min(section.end, end)
        if low >= high or section.speed <= speed:
            result.append(section)
            continue
        parts = (
            section._replace(end=low),
            Section(low, high, speed, section.name),
            section._replace(start=high),
        )
        result += (part for part in parts if part.end > part.start)
    return result


def spans_between(
    passages: Sequence[Passage], origin: Metres, tail: Metres, head: Metres
) -> tuple[Span, ...]:
    """The track under a train. One that is reckoned to stick out of ``passages`` is pushed back into them."""
    length = head - tail
    head = min(max(head, origin + length), origin + sum(passage.length for passage in passages))
    tail = head - length
    spans = []
    for passage, (start, end, *_) in zip(passages, lay_out(passages, origin), strict=True):
        if min(head, end) - max(tail, start) > 1e-6:
            spans.append(Span(passage, max(tail, start) - start, min(head - start, passage.length)))
    return tuple(spans)


def plan_leg(sections: Sequence[Section], train: Performance, start: Metres, stop: Metres) -> Leg:
    limits = held_limits(sections, train)
    stop = max(start, stop)
    return Leg(start, stop, tuple(sections), tuple(limits), fastest(limits, train, start, 0.0, stop))
