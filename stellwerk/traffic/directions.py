"""Which way is up. It is from a to b in the first block, and follows the track from there."""

from stellwerk.model.requests import Direction
from stellwerk.model.track import Passage, Port, Track


class Compass:
    def __init__(self, track: Track) -> None:
        self._up: set[Port] = set()  # the ports by which an up train leaves
        met: set[str] = set()
        for block in track.blocks.values():
            ways = [] if block.name in met else [block.towards("b")]
            for way in ways:  # grows
                if way.element not in met:
                    met.add(way.element)
                    side = {p.leave for p in track.entering(way.entry)}
                    ours = [p for p in track.elements[way.element].passages() if _alike(p, way, side)]
                    self._up.update(passage.exit for passage in ours)
                    for passage in ours:
                        ways += track.after(passage)[:1]
                        ways += (back.reversed() for back in track.after(passage.reversed())[:1])

    def of(self, passage: Passage) -> Direction:
        return "up" if passage.exit in self._up else "down"


def _alike(passage: Passage, way: Passage, side: set[str]) -> bool:
    """It runs through the element in the same direction. The ports of a crossing are named by their side."""
    return passage.leave in side or passage.enter == way.enter or passage.leave[0] == way.leave[0]
