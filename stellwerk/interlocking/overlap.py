"""The overlap beyond a route's destination, and the approach speed that it allows."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from stellwerk.model.layout import Layout
from stellwerk.model.track import Lie, Passage
from stellwerk.model.units import Metres, MetresPerSecond


class Overlap(NamedTuple):
    """Only facing points keep their lie in ``passages``, so that overlaps may converge on trailing ones."""

    passages: tuple[Passage, ...]
    speed: MetresPerSecond


def choose_overlap(
    layout: Layout,
    last: Passage,
    fixed: Mapping[str, Lie],
    top_speed: MetresPerSecond = float("inf"),
    usable: Callable[[Passage], bool] = lambda _: True,
) -> Overlap | None:
    """The overlap for the highest approach speed that has one; None if not even the shortest is usable.

    It may come back onto the train's own route, whose points are ``fixed``. A buffer stop cuts it short, and
    then allows the table's lowest speed.
    """
    speed = min(last.speed, top_speed)
    table = layout.settings.overlaps
    if not table or layout.borders.get(last.element) == last:  # the route goes on at the neighbour's
        return Overlap((), speed)

    def beyond(way: tuple[Passage, ...], length: Metres, may_end: bool) -> tuple[Passage, ...] | None:
        if length <= 1e-6:
            return way[1:]
        onward = layout.track.after(way[-1])
        if not onward or any(passage.element == onward[0].element for passage in way):
            return way[1:] if may_end else None
        for passage in onward:
            held = passage if len(onward) > 1 else passage._replace(lie=None)
            if (held.lie is None or fixed.get(held.element, held.lie) is held.lie) and usable(held):
                found = beyond((*way, held), length - held.length, may_end)
                if found is not None:
                    return found
        return None

    own = next((length for up_to, length in table if speed <= up_to + 1e-9), table[-1][1])
    slower = [(up_to, length) for up_to, length in reversed(table) if 0 < up_to < speed - 1e-9]
    choices = [(speed, own), *slower]
    for choice in choices:
        passages = beyond((last,), choice[1], may_end=choice == choices[-1])
        if passages is not None:
            return Overlap(passages, choice[0])
    return None
