"""Every stage that a train could ask for from one place: one route, or a chain of them."""

from collections import deque
from typing import NamedTuple

from stellwerk.interlocking.search import may_run
from stellwerk.model.track import Passage, Track

MOST_STAGES = 100
_MOST_STEPS = 5000


class Stage(NamedTuple):
    passages: tuple[Passage, ...]
    shorter: int  # the position in the list of this stage without its last route; -1 for a single route


class Stages:
    def __init__(self, track: Track) -> None:
        self._track = track
        self._found: dict[Passage, list[Stage]] = {}
        self.cut_short = False  # some place had more than are tried

    def after(self, start: Passage) -> list[Stage]:
        """Shortest first. None uses an element twice, but one may lead onto the train's own track."""
        if start not in self._found:
            self._found[start] = self._find(start) if may_run(self._track, start) else []
        return self._found[start]

    def _find(self, start: Passage) -> list[Stage]:
        found: list[Stage] = []
        ways = deque([Stage((), -1)])
        for _ in range(_MOST_STEPS):
            way, shorter = ways.popleft()
            if way and self._track.is_stop(way[-1].element):
                found.append(Stage(way, shorter))
                shorter = len(found) - 1
            for after in self._track.after(way[-1] if way else start):
                if may_run(self._track, after) and all(after.element != p.element for p in way):
                    ways.append(Stage((*way, after), shorter))
            if not ways or len(found) == MOST_STAGES:
                break
        self.cut_short |= bool(ways)
        return found
