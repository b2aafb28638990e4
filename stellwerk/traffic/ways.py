"""The hops that bring a train nearer to one place."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from itertools import count, islice
from operator import itemgetter
from typing import NamedTuple

from stellwerk.model.track import Passage
from stellwerk.model.units import Seconds
from stellwerk.traffic.hops import Hop, Network

# A way that first leads further off is still one of the train's ways if it takes no longer than this
# multiple of the best, and so much more.
_ROUNDABOUT = (2.0, 60.0)
_SLICE = 50  # blocks


class Goal(NamedTuple):
    blocks: frozenset[str]
    passing: bool = False

    def met_by(self, hop: Hop) -> bool:
        if self.passing:
            return any(passage.element in self.blocks for passage in hop.passages)
        return hop.passages[-1].element in self.blocks


class Rest(NamedTuple):
    """What is left of the best way."""

    reversals: int
    time: Seconds


class Ways:
    """Among the open ``hops``. They add no reversal to the best way, and never lead round in a circle."""

    def __init__(self, network: Network, hops: Callable[[Passage], list[Hop]], goal: Goal) -> None:
        self._network = network
        self._hops = hops
        self._goal = goal
        self._rest: dict[Passage, Rest] = {}
        self._onward: dict[Passage, list[Hop]] = {}
        self.preparing = islice(self._prepare(), 0, None, _SLICE)  # exhaust it before anything is asked

    def open(self, stand: Passage, *, turning: bool = True) -> list[Hop]:
        """Every hop after which the place can still be reached, best first."""
        return [hop for _, hop in self._rated(stand, turning=turning)]

    def onward(self, stand: Passage, *, turning: bool = True) -> list[Hop]:
        if turning and stand in self._onward:
            return self._onward[stand]
        rated = self._rated(stand, turning=turning)
        return [hop for rest, hop in rated if self._is_nearer(hop, rest, rated[0][0])]

    def by(self, hop: Hop) -> Rest:
        """The best way that begins with this hop."""
        rest = Rest(0, 0.0) if self._goal.met_by(hop) else self._rest[hop.end]
        return Rest(rest.reversals + hop.turn, rest.time + hop.time)

    def reversals(self, stand: Passage) -> float:
        return self._rest[stand].reversals if stand in self._rest else float("inf")

    def _prepare(self) -> Iterator[None]:
        yield from self._measure()
        further: list[tuple[Passage, Hop]] = []
        for stand, best in self._rest.items():
            longest = (best.reversals, _ROUNDABOUT[0] * best.time + _ROUNDABOUT[1])
            nearer = self._onward[stand] = []
            for rest, hop in (rated := self._rated(stand, turning=True)):
                if self._is_nearer(hop, rest, rated[0][0]):
                    nearer.append(hop)
                elif rest <= longest:
                    further.append((stand, hop))
            yield
        for stand, hop in further:
            if not self._leads_back(hop.end, stand):
                self._onward[stand].append(hop)
            yield

    def _measure(self) -> Iterator[None]:
        """Dijkstra's algorithm, backwards from the place."""
        heap: list[tuple[Rest, int, Passage]] = []
        leading_to: dict[Passage, list[tuple[Passage, Hop]]] = defaultdict(list)
        pushed = count()
        for stand in self._network.stands:
            yield
            for hop in self._hops(stand):
                if self._goal.met_by(hop):
                    heappush(heap, (self.by(hop), next(pushed), stand))
                else:
                    leading_to[hop.end].append((stand, hop))
        while heap:
            rest, _, stand = heappop(heap)
            if stand not in self._rest:
                self._rest[stand] = rest
                yield
                for before, hop in leading_to[stand]:
                    heappush(heap, (self.by(hop), next(pushed), before))

    def _rated(self, stand: Passage, *, turning: bool) -> list[tuple[Rest, Hop]]:
        hops = (hop for hop in self._hops(stand) if turning or not hop.turn)
        rated = [(self.by(hop), hop) for hop in hops if hop.end in self._rest or self._goal.met_by(hop)]
        return sorted(rated, key=itemgetter(0))

    def _is_nearer(self, hop: Hop, rest: Rest, best: Rest) -> bool:
        if rest.reversals != best.reversals:
            return False
        return self._goal.met_by(hop) or self._rest[hop.end].time < best.time

    def _leads_back(self, start: Passage, stand: Passage) -> bool:
        reached, seen = [start], {start}
        for here in reached:  # grows
            for hop in self._onward[here]:
                if hop.end.element == stand.element:
                    return True
                if hop.end not in seen and not self._goal.met_by(hop):
                    seen.add(hop.end)
                    reached.append(hop.end)
        return start == stand
