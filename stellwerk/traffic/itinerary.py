"""A train's future as a graph: the spots where it can wait, and the moves between them."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

from stellwerk.model.track import Passage
from stellwerk.traffic.hops import Hop, Network, Obstacles, Sections
from stellwerk.traffic.ways import Goal, Ways

_JAMS_KEPT = 48  # for each spot, which bounds the memory


@lru_cache(maxsize=16384)  # many moves stand on the same track, and share the set
def _joined(one: Sections, other: Sections) -> Sections:
    return one | other


class Leg(NamedTuple):
    """The way to one call."""

    goal: Goal
    preferred: frozenset[str] = frozenset()  # the goal's tracks with a platform
    turning: bool = False  # the train leaves the way it came


class Move(NamedTuple):
    hop: Hop
    origin: Spot
    to: Spot
    calls: int  # how many legs it completes
    feet: Sections  # where the train stands before and after
    evasive: bool = False  # it leads away from the next call, to make way for another train


class Spot:
    """A train at rest, with all that it still has to do. With no ``options`` it stays there for good."""

    def __init__(
        self,
        foot: Sections,
        options: Callable[[Spot], Iterable[Move]] | None = None,
        stand: Passage | None = None,
    ) -> None:
        self.foot = foot
        self.stand = stand
        self.finished = options is None
        self.jams: tuple[frozenset[Spot], ...] = ()  # with trains at these, it is a jam; the newest first
        self._options = options

    @cached_property
    def moves(self) -> tuple[Move, ...]:
        """Best first, and the evasive ones last."""
        return tuple(self._options(self)) if self._options else ()

    def move(self, hop: Hop, to: Spot, calls: int, *, evasive: bool = False) -> Move:
        return Move(hop, self, to, calls, _joined(self.foot, to.foot), evasive)

    def remember_jam(self, others: frozenset[Spot]) -> None:
        self.jams = (others, *self.jams[: _JAMS_KEPT - 1])

    def discard(self) -> None:
        """Spots and moves refer to each other, so without this only the garbage collector frees them."""
        vars(self).clear()


class Atlas:
    """All that has been worked out for one set of obstacles."""

    def __init__(self, obstacles: Obstacles) -> None:
        self.obstacles = obstacles
        self._ways: dict[tuple[Network, Goal], Ways] = {}
        self._open: dict[tuple[Network, Passage], list[Hop]] = {}
        self._circuits: dict[tuple[Network, tuple[Leg, ...], int], Itinerary] = {}

    def prepare(self, network: Network, goal: Goal) -> Iterator[None]:
        """Works the ways out in slices. It may be broken off, and goes on from there."""
        if (network, goal) not in self._ways:
            self._ways[network, goal] = Ways(network, partial(self._open_hops, network), goal)
        return self._ways[network, goal].preparing

    def ways(self, network: Network, goal: Goal) -> Ways:
        deque(self.prepare(network, goal), maxlen=0)
        return self._ways[network, goal]

    def _open_hops(self, network: Network, stand: Passage) -> list[Hop]:
        if (network, stand) not in self._open:
            self._open[network, stand] = [hop for hop in network.hops(stand) if not self.obstacles.bar(hop)]
        return self._open[network, stand]

    def itinerary(
        self, network: Network, once: tuple[Leg, ...], circuit: tuple[Leg, ...], evasions: int
    ) -> Itinerary:
        """Trains on the same circuit share theirs, and so what has been learned about jams."""
        fresh = Itinerary(self, network, once, circuit, evasions)
        return fresh if once else self._circuits.setdefault((network, circuit, evasions), fresh)


class Itinerary:
    """Some legs once, and then a circuit for ever. Each leg allows so many evasive hops."""

    def __init__(
        self, atlas: Atlas, network: Network, once: tuple[Leg, ...], circuit: tuple[Leg, ...], evasions: int
    ) -> None:
        self._atlas = atlas
        self._network = network
        self._legs = once + circuit
        self._again = len(once) if circuit else len(once) + 1
        self._evasions = evasions
        self._spots: dict[tuple[int, Passage, int], Spot] = {}

    def prepare(self) -> Iterator[None]:
        for leg in self._legs:
            yield from self._atlas.prepare(self._network, leg.goal)

    def start(self, leg: int, under: tuple[Passage, ...]) -> Spot:
        """``under`` is all that the train holds, ending at its head."""
        if len(under) == 1:
            return self._spot(leg, under[0], 0)
        return self._new_spot(self._network.chart.sections(under), leg, under[-1], 0, turning=False)

    def _spot(self, leg: int, stand: Passage, evaded: int) -> Spot:
        if (leg, stand, evaded) not in self._spots:
            foot = self._network.chart.sections([stand])
            self._spots[leg, stand, evaded] = self._new_spot(foot, leg, stand, evaded, turning=True)
        return self._spots[leg, stand, evaded]

    def _new_spot(self, foot: Sections, leg: int, stand: Passage, evaded: int, *, turning: bool) -> Spot:
        options = partial(self._options, leg, stand, evaded, turning) if leg < len(self._legs) else None
        return Spot(foot, options, stand)

    def _options(self, leg: int, stand: Passage, evaded: int, turning: bool, spot: Spot) -> Iterable[Move]:
        ways = self._atlas.ways(self._network, self._legs[leg].goal)
        onward = ways.onward(stand, turning=turning)
        for hop in sorted(onward, key=lambda hop: self._drawbacks(leg, hop)):
            yield self._move(spot, hop, leg, evaded)
        for hop in ways.open(stand, turning=turning) if evaded < self._evasions else ():
            if hop not in onward:
                yield self._move(spot, hop, leg, evaded + 1)._replace(evasive=True)

    def _after(self, leg: int) -> int:
        return leg + 1 if leg + 1 < len(self._legs) else self._again

    def _landing(self, leg: int, hop: Hop) -> tuple[int, Passage, int]:
        """The next leg, which way round the train then is, and how many calls it has made."""
        stand, calls = hop.end, 0
        for passage in hop.passages[:-1]:
            goal = self._legs[leg].goal if leg < len(self._legs) else None
            if goal and goal.passing and passage.element in goal.blocks:
                leg, calls = self._after(leg), calls + 1
        if leg < len(self._legs) and stand.element in self._legs[leg].goal.blocks:
            turns = self._legs[leg].turning and self._network.may_turn(stand)
            return self._after(leg), stand.reversed() if turns else stand, calls + 1
        return leg, stand, calls

    def _move(self, spot: Spot, hop: Hop, leg: int, evaded: int) -> Move:
        leg, stand, calls = self._landing(leg, hop)
        return spot.move(hop, self._spot(leg, stand, 0 if calls else evaded), calls)

    def _drawbacks(self, leg: int, hop: Hop) -> tuple[float, bool]:
        """Of a station's tracks, the best lets the train go on as it came, and has a platform."""
        after, stand, calls = self._landing(leg, hop)
        if not calls:
            return 0, False
        beyond = self._atlas.ways(self._network, self._legs[after].goal) if after < len(self._legs) else None
        preferred = self._legs[leg].preferred
        return beyond.reversals(stand) if beyond else 0, bool(preferred) and stand.element not in preferred
