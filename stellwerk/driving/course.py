"""A way laid out along the odometer's axis: its limits and its stop place."""

from collections.abc import Iterable, Iterator, Sequence

from stellwerk.dynamics.limits import Performance, Section
from stellwerk.model.layout import Layout
from stellwerk.model.stock import Loco, Span, Train, physics_of
from stellwerk.model.track import Passage, Track
from stellwerk.model.units import Metres, MetresPerSecond

OFF_THE_JOINT: Metres = 0.1  # neither end of a train is aimed closer to the end of its block
_AT_ONCE = 100.0  # m/s²: a start/stop loco has no curve


def performance(train: Train, loco: Loco, top_speed: MetresPerSecond) -> Performance:
    rates = (_AT_ONCE, _AT_ONCE) if loco.start_stop else (loco.acceleration, loco.deceleration)
    return Performance(train.length, top_speed, *rates, physics_of(train, loco))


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


def lay_out(passages: Iterable[Passage], origin: Metres, track: Track | None = None) -> Iterator[Section]:
    """One section for each passage from ``origin`` on, with the gradients of ``track``."""
    for passage in passages:
        block = track.blocks.get(passage.element) if track else None
        gradient = (block.gradient if passage.leave == "b" else -block.gradient) if block else 0.0
        yield Section(origin, origin + passage.length, passage.speed, passage.element, gradient)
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
            section._replace(start=low, end=high, speed=speed),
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
