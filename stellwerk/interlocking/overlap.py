"""The overlap beyond a route's destination, and the approach speed that it allows."""

from collections.abc import Callable, Sequence, Set
from typing import NamedTuple

from stellwerk.model.layout import Layout
from stellwerk.model.track import Passage, Track
from stellwerk.model.units import Metres, MetresPerSecond


class Overlap(NamedTuple):
    """Only facing points keep their lie in ``passages``, so that overlaps may converge on trailing ones."""

    passages: tuple[Passage, ...]
    speed: MetresPerSecond


def choose_overlap(
    layout: Layout,
    route: Sequence[Passage],
    top_speed: MetresPerSecond = float("inf"),
    usable: Callable[[Passage], bool] = lambda _: True,
) -> Overlap | None:
    """The overlap for the highest approach speed that has one; None if not even the shortest is usable.

    A buffer stop cuts the overlap short, and then allows the table's lowest speed.
    """
    speed = min(route[-1].speed, top_speed)
    table = layout.settings.overlaps
    if not table:
        return Overlap((), speed)
    own = next((length for up_to, length in table if speed <= up_to + 1e-9), table[-1][1])
    choices = [(speed, own), *((up_to, length) for up_to, length in reversed(table) if up_to < speed - 1e-9)]
    taken = {passage.element for passage in route}
    for choice in choices:
        found = _beyond(layout.track, route[-1], choice[1], taken, usable, may_end=choice == choices[-1])
        if found is not None:
            return Overlap(found, choice[0])
    return None


def _beyond(
    track: Track,
    last: Passage,
    length: Metres,
    taken: Set[str],
    usable: Callable[[Passage], bool],
    may_end: bool,
) -> tuple[Passage, ...] | None:
    if length <= 1e-6:
        return ()
    onward = [passage for passage in track.after(last) if passage.element not in taken]
    if not onward:
        return () if may_end else None
    for passage in onward:
        held = passage if len(onward) > 1 else passage._replace(lie=None)
        if usable(held):
            rest = _beyond(
                track, passage, length - passage.length, taken | {passage.element}, usable, may_end
            )
            if rest is not None:
                return (held, *rest)
    return None
