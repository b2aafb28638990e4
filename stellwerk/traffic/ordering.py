"""Searches for an order of moves in which every train gets on.

The trains take turns. One that is blocked has those in its way move first. When some trains only block each
other, their spots are a jam, whatever the other trains do. That is remembered, so that no move leads into it
again, and the last move that led there is taken back.
"""

from collections import Counter, deque
from collections.abc import Generator, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from stellwerk.traffic.itinerary import Move, Spot

_Result = TypeVar("_Result")
Work = Generator[None, None, _Result]  # it yields after each slice, so that the trains are attended to

_SLICE = 60  # moves; about a millisecond
_TRIES = 4  # turns in which one train may fail to move


class Step(NamedTuple):
    train: str
    move: Move


class Jam(NamedTuple):
    trains: tuple[str, ...]  # the first is one that cannot get on
    calls: Mapping[str, int]  # the most that each was seen to make
    certain: bool = True  # else the search gave up


def finish(work: Work[_Result]) -> _Result:
    """In one go."""
    while True:
        try:
            next(work)
        except StopIteration as end:
            result: _Result = end.value
            return result


def entangled(steps: Iterable[Step]) -> tuple[list[Step], list[Step]]:
    """The first step with all that cannot change places with it, directly or through others; and the rest."""
    bound: list[Step] = []
    free: list[Step] = []
    trains, needs, feet = set[str](), set[int](), set[int]()
    for step in steps:
        train, move = step
        if bound and train not in trains and needs.isdisjoint(move.feet) and feet.isdisjoint(move.hop.needs):
            free.append(step)
        else:
            bound.append(step)
            trains.add(train)
            needs |= move.hop.needs
            feet |= move.feet
    return bound, free


class Board:
    """Where the trains are."""

    def __init__(self, spots: Mapping[str, Spot]) -> None:
        self.spots = dict(spots)
        self.standing = {section: train for train, spot in spots.items() for section in spot.foot}
        self._trains = {spot: train for train, spot in spots.items()}

    def put(self, train: str, spot: Spot) -> None:
        old = self.spots[train]
        del self._trains[old]
        for section in old.foot:
            self.standing.pop(section, None)
        self.spots[train], self._trains[spot] = spot, train
        for section in spot.foot:
            self.standing[section] = train

    def against(self, train: str, move: Move) -> list[str] | None:
        """A train in the way, or those that this one would jam with, which may be none. None if it can go."""
        for section in move.hop.needs:
            if (other := self.standing.get(section, train)) != train:
                return [other]
        present = self._trains.keys()
        for others in move.to.jams:
            if present >= others and move.origin not in others:
                return sorted(self._trains[spot] for spot in others)
        return None


def find_order(
    spots: Mapping[str, Spot], calls: Mapping[str, int], budget: int, first: Sequence[str] = ()
) -> Work[list[Step] | Jam]:
    """Each train makes so many ``calls``, or all that it has. It gives up after ``budget`` moves."""
    search = _Search(spots)
    turns = deque(dict.fromkeys(train for train in (*first, *spots) if train in spots))
    patience, failures, content, spent = 40 + 8 * len(spots), Counter[str](), 0, 0
    while content < len(turns):
        train = turns[0]
        turns.rotate(-1)
        content += 1
        if search.board.spots[train].finished or search.calls[train] >= calls[train]:
            continue
        content, involved = 0, {train: None}
        for attempt in range(patience):
            spent += 1
            if not spent % _SLICE:
                yield
            step = search.towards(train, involved, failures[train] and attempt // failures[train])
            if step is None:
                return Jam(search.jam, search.most_calls)
            if spent > budget:
                return Jam(tuple(involved), search.most_calls, certain=False)
            if step == train:
                failures[train] = 0
                break
        else:
            failures[train] += 1
            if failures[train] >= _TRIES:
                return Jam(tuple(involved), search.most_calls)
    return search.steps


class _Search:
    def __init__(self, spots: Mapping[str, Spot]) -> None:
        self.board = Board(spots)
        self.steps: list[Step] = []
        self.calls = Counter[str]()
        self.most_calls = Counter[str]()
        self.jam: tuple[str, ...] = ()

    def towards(self, train: str, involved: dict[str, None], shake: int) -> str | None:
        """Moves the train or one in its way, and names it; or takes a move back. None if it was born jammed.

        ``shake`` varies the choices, for a train that others keep running round without letting it by.
        """
        waits_for: dict[str, list[str]] = {}
        for evading in (False, True):
            queue, waits_for = [train], {}
            for waiting in queue:  # grows
                involved[waiting] = None
                blockers = waits_for[waiting] = []
                moves = self.board.spots[waiting].moves
                if shake and moves:
                    moves = moves[shake % len(moves) :] + moves[: shake % len(moves)]
                for move in moves:
                    if move.evasive and not evading:
                        continue
                    if (others := self.board.against(waiting, move)) is None:
                        self._make(Step(waiting, move))
                        return waiting
                    blockers += others
                queue += dict.fromkeys(other for other in blockers if other not in queue)
        self.jam = self._core(waits_for)
        return "" if self._learn(self.jam) else None

    def _make(self, step: Step) -> None:
        train, move = step
        self.steps.append(step)
        self.board.put(train, move.to)
        if move.calls:
            self.calls[train] += move.calls
            self.most_calls[train] = max(self.most_calls[train], self.calls[train])

    def _core(self, waits_for: Mapping[str, list[str]]) -> tuple[str, ...]:
        """The fewest trains that wait only for each other."""
        groups = []
        for train in waits_for:
            if not self.board.spots[train].finished:
                group = [train]
                for member in group:  # grows
                    group += dict.fromkeys(other for other in waits_for[member] if other not in group)
                groups.append(tuple(group))
        return min(groups, key=len)

    def _learn(self, jam: tuple[str, ...]) -> bool:
        """False if none of them has moved."""
        spots = frozenset(self.board.spots[train] for train in jam)
        for spot in spots:
            spot.jams.appendleft(spots - {spot})
        last = next((n for n in reversed(range(len(self.steps))) if self.steps[n].train in jam), None)
        if last is None:
            return False
        undone, self.steps[last:] = entangled(self.steps[last:])
        for train, move in reversed(undone):
            self.board.put(train, move.origin)
            self.calls[train] -= move.calls
        return True
