"""The banker's check: an order of moves in which every train gets on, kept true as track is granted.

A move is granted only if such an order exists after it. The first move of the order always passes, so some
train can always go. The order is mended near the move where that will do, so the work does not grow with the
railway.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import chain, islice
from typing import NamedTuple

from stellwerk.traffic.board import Board, Step, entangled
from stellwerk.traffic.itinerary import Move, Spot
from stellwerk.traffic.ordering import Jam, Work, find_order

_DEPTHS = (3, 8)  # how many of the train's own moves a mended part covers
_DETOUR = 3  # moves that a train may add in a mended part
_AFRESH = 3000  # a longer order is not worked out anew for the sake of one move


class Denial(NamedTuple):
    others: tuple[str, ...]  # it stands until one of these has moved
    unfair: bool = False  # it would make the favoured train wait longer


class Change(NamedTuple):
    """The order's first so many steps give way to these."""

    replaces: int
    steps: list[Step]


def budget_for(calls: Mapping[str, int]) -> int:
    return 4000 + 100 * sum(calls.values())


class Outlook:
    def __init__(
        self,
        spots: Mapping[str, Spot],
        horizon: Mapping[str, int],
        steps: list[Step],
        *,
        overlap: bool = True,
    ) -> None:
        self.board = Board(spots)
        self.steps = steps
        self.runs_low = False  # it is time for a fresh order
        self._horizon = horizon  # the calls that a fresh order has each train make
        self._overlap = overlap
        self._left = _calls_in(steps)

    @property
    def long(self) -> bool:
        """On so large a railway, work that seldom pays is left undone. These are all the shortcuts:

        - ``_reordered`` only mends the order, and never works it out anew.
        - ``_mended`` gives up sooner.
        - ``Foresight.jammed_by`` looks less far ahead before it warns of a move by hand.
        - ``Granting._no_place_to_go`` lets its refusal stand until the trains at the far end have moved.
        """
        return len(self.steps) >= _AFRESH

    def next_move(self, train: str) -> Move | None:
        part = _up_to(self.steps, train)
        return part[-1].move if part else None

    def is_next(self, train: str, move: Move) -> bool:
        """It is the train's next move in the order, and no earlier one has to come first."""
        part = _up_to(self.steps, train)
        if not part or part.pop().move is not move:
            return False
        needs, feet = move.hop.needs, move.feet
        for _, other in reversed(part):  # what it has to wait for mostly comes just before it
            if not (needs.isdisjoint(other.feet) and feet.isdisjoint(other.hop.needs)):
                return False
        return True

    def before(self, train: str, change: Change | None = None) -> Counter[str]:
        """The moves that the train's next one has to wait for, by train."""
        steps = chain(change.steps, islice(self.steps, change.replaces, None)) if change else self.steps
        return Counter(step.train for step in entangled(reversed(_up_to(steps, train)))[0][1:])

    def weigh(self, train: str, move: Move, favoured: str | None) -> Work[Change | Denial]:
        """How the order changes if the move is taken. It never adds to what ``favoured`` waits for."""
        planned = self.is_next(train, move)
        if (others := self.board.against(train, move)) is not None:
            self.runs_low |= planned  # the order has since been found to end in a jam
            return Denial(tuple(others))
        if planned:
            part = _up_to(self.steps, train)
            return Change(len(part), part[:-1])
        first = [favoured, train] if favoured else [train]
        found = yield from self._reordered(train, move, first)
        if isinstance(found, Jam):
            return Denial(tuple(other for other in found.trains if other != train))
        if favoured and favoured != train:
            was = self.before(favoured)
            if not self.before(favoured, found) <= was - Counter([train]):
                return Denial((favoured, *was), unfair=True)
        return found

    def take(self, train: str, move: Move, change: Change) -> None:
        self.board.put(train, move.to)
        self._left[train] -= move.calls
        self._apply(change)
        if self._left[train] < self._horizon[train] / 2:
            last = next((step.move.to for step in reversed(self.steps) if step.train == train), move.to)
            self.runs_low |= not last.finished

    def hurry(self, train: str) -> Work[None]:
        """Puts the train's next move as early as it can be."""
        self._drop_laps_before(train)
        if waits := self.before(train).total():
            found = yield from self._reordered(train, None, [train])
            if not isinstance(found, Jam) and self.before(train, found).total() < waits:
                self._apply(found)

    def _drop_laps_before(self, train: str) -> None:
        """Those that only bring the trains in its way back to where they were. This needs no search."""
        bound, free = entangled(reversed(_up_to(self.steps, train)))
        spots = {name: self.board.spots[name] for name, _ in bound}
        states, kept = [tuple(spots.values())], list[Step]()
        for step in reversed(bound):
            spots[step.train] = step.move.to
            if (state := tuple(spots.values())) in states and step.train != train:
                del kept[states.index(state) :], states[states.index(state) + 1 :]
            else:
                kept.append(step)
                states.append(state)
        if len(kept) < len(bound):
            self.steps[: len(bound) + len(free)] = kept + free[::-1]
            self._left = _calls_in(self.steps)

    def _apply(self, change: Change) -> None:
        if change.replaces == len(self.steps):
            self._left = _calls_in(change.steps)
        self.steps[: change.replaces] = change.steps

    def _reordered(self, train: str, move: Move | None, first: list[str]) -> Work[Change | Jam]:
        """With this move made; or with none, so that the train waits for as few others as can be."""
        found: Change | Jam = Jam((), {})
        small = not self.long
        for depth in () if small and not move else _DEPTHS:
            if isinstance(found, Jam):
                found = yield from self._mended(train, move, depth, first)
        if isinstance(found, Jam) and small:
            spots = self.board.spots | ({train: move.to} if move else {})
            fresh = yield from find_order(
                spots, self._horizon, _AFRESH, first, urgent=not move, overlap=self._overlap
            )
            return fresh if isinstance(fresh, Jam) else Change(len(self.steps), fresh)
        return found

    def _mended(self, train: str, move: Move | None, depth: int, first: list[str]) -> Work[Change | Jam]:
        """Looks for another way to where the order has the trains once this one has made some moves."""
        own = list(islice((n for n, step in enumerate(self.steps) if step.train == train), depth))
        if not own:
            return Jam((), {})
        part, others = entangled(self.steps[own[-1] :: -1])
        calls, counts = _calls_in(part), Counter(step.train for step in part)
        ends = {step.train: step.move.to for step in reversed(part)}
        starts = {name: self.board.spots[name] for name in ends}
        if move:
            starts[train] = move.to
            calls[train] -= move.calls
        fence = _Fence(self.board, ends)
        spots = {name: fence.spot(name, starts[name], calls[name], counts[name] + _DETOUR) for name in ends}
        budget = 20 + 3 * len(part) if self.long else 100 + 10 * len(part)
        found = yield from find_order(spots, dict.fromkeys(ends, 1), budget, first, urgent=not move)
        fence.discard()
        if isinstance(found, Jam):
            return Jam(tuple(ends), {})
        return Change(own[-1] + 1, [Step(name, fence.real[inner]) for name, inner in found] + others[::-1])


def _up_to(steps: Iterable[Step], train: str) -> list[Step]:
    """And including the train's first; none if it has none."""
    part = []
    for step in steps:
        part.append(step)
        if step.train == train:
            return part
    return []


def _calls_in(steps: list[Step]) -> Counter[str]:
    calls = Counter[str]()
    for train, move in steps:
        if move.calls:
            calls[train] += move.calls
    return calls


class _Fence:
    """Copies of spots, from which each train can only go to its end, round the trains that are to stay."""

    def __init__(self, board: Board, ends: Mapping[str, Spot]) -> None:
        self._standing = board.standing
        self._ends = ends
        self._copies: dict[tuple[str, Spot, int], Spot] = {}
        self.real: dict[Move, Move] = {}

    def spot(self, train: str, spot: Spot, calls: int, moves: int) -> Spot:
        """With so many calls to make, in at most so many moves."""
        key = train, spot, calls
        if key not in self._copies and spot is self._ends[train] and not calls:
            self._copies[key] = Spot(spot.foot)
        elif key not in self._copies:
            open_ = (m for m in spot.moves if moves and m.calls <= calls and self._is_open(train, m))
            onward = [(m, self.spot(train, m.to, calls - m.calls, moves - 1)) for m in open_]
            copy = self._copies[key] = Spot(spot.foot, lambda _: inner)
            useful = [(move, to) for move, to in onward if to.finished or to.moves]
            inner = [copy.move(move.hop, to, 0, evasive=move.evasive) for move, to in useful]
            self.real.update(zip(inner, (move for move, _ in useful), strict=True))
        return self._copies[key]

    def discard(self) -> None:
        for copy in self._copies.values():
            copy.discard()

    def _is_open(self, train: str, move: Move) -> bool:
        return all(self._standing.get(section, train) in self._ends for section in move.hop.needs)
