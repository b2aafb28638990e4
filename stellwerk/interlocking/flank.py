"""Flank protection, derived from the plan."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from stellwerk.model.track import Lie, Passage, Port, Track


class Flank(NamedTuple):
    protects: str  # the route's points or crossing; the lock goes when that is released
    points: str
    lie: Lie


def flank_protection(
    track: Track, passages: Sequence[Passage], needed: Callable[[str], Lie | None] = lambda _: None
) -> tuple[Flank, ...]:
    """Follows the unused legs outwards to points that can lead away, or to a block's end.

    ``needed`` tells how others need points to lie. Those needed the other way pass the search on.
    """
    promising = _leading_to_a_leg(track)
    on_route = {passage.element for passage in passages}
    chosen: dict[str, Lie] = {}
    found: list[Flank] = []
    for passage in passages:
        junction = track.junctions.get(passage.element)
        if junction is None:
            continue
        outwards = [Port(junction.name, p) for p in junction.ports if p not in (passage.enter, passage.leave)]
        seen = set(outwards)
        for port in outwards:  # grows as the search is passed on
            if port not in promising or (met := track.links[port]).element in on_route:
                continue
            through = track.entering(met)
            away = _away(through)
            if away and (chosen.get(met.element) or needed(met.element) or away) is away:
                chosen[met.element] = away
                found.append(Flank(junction.name, met.element, away))
            else:
                outwards += (p.exit for p in through if p.exit not in seen)
                seen.update(p.exit for p in through)
    return tuple(found)


def _away(through: Sequence[Passage]) -> Lie | None:
    """The lie that shuts a port with these ways through it, if one does."""
    return through[0].lie.other if len(through) == 1 and through[0].lie else None


@lru_cache(maxsize=2)
def _leading_to_a_leg(track: Track) -> frozenset[Port]:
    """The ports from which the search can find anything. This spares it a whole fan of sidings."""
    inner = {
        near: far
        for near, far in track.links.items()
        if {near.element, far.element} <= track.junctions.keys()
    }
    ports = [near for near, far in inner.items() if _away(track.entering(far))]
    found = set(ports)
    for port in ports:  # grows
        for back in track.entering(port):
            if (before := inner.get(back.exit)) and before not in found:
                found.add(before)
                ports.append(before)
    return frozenset(found)
