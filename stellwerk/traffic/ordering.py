"""Searches for an order of moves in which every train gets on.

The trains take turns. One that is blocked has those in its way move first. When some trains only block each
other, their spots are a jam, whatever the other trains do. That is remembered, so that no move leads into it
again, and the last move that led there is taken back. Where others only run round a train without letting it
by, every order of their moves is tried.
"""

from collections import Counter, deque
from collections.abc import Generator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from stellwerk.traffic.board import Board, Step, entangled
from stellwerk.traffic.itinerary import Spot

_Result = TypeVar("_Result")
Work = Generator[None, None, _Result]  # it yields after each slice, so that the trains are attended to

_ROUND_AND_ROUND = 4  # calls that a train may make while it is to let another by
_SLICE = 60  # moves; about a millisecond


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


def find_order(
    spots: Mapping[str, Spot],
    calls: Mapping[str, int],
    budget: int,
    first: Sequence[str] = (),
    *,
    urgent: bool = False,
    overlap: bool = False,
) -> Work[list[Step] | Jam]:
    """Each train makes so many ``calls``, or all that it has. It gives up after ``budget`` moves.

    Those named ``first`` have the first turns. If ``urgent``, the very first waits for the fewest moves.
    With ``overlap``, no train's calls all come after the others'.
    """
    search = _Search(spots, budget)
    turns = deque(dict.fromkeys(train for train in (*first, *spots) if train in spots))
    content, wanted = 0, calls
    while content < len(turns):
        train = turns[0]
        turns.rotate(-1)
        content += 1
        if not search.board.spots[train].finished and search.calls[train] < wanted[train]:
            content = 0
            if urgent and not any(step.train == first[0] for step in search.steps):
                turns.rotate(-turns.index(first[0]))
                jam = yield from search.every_order(first[0])
            else:
                jam = yield from search.move(train)
            if jam:
                return jam
        elif overlap and content == len(turns) and (more := _overlapping(search.steps, calls)) != wanted:
            content, wanted = 0, more
    return search.steps


def _overlapping(steps: list[Step], calls: Mapping[str, int]) -> Mapping[str, int]:
    """The calls needed if each train is to make half of its own after all have made their first.

    Otherwise one could come last of all, and take a place that shuts out those that are already through.
    """
    made, before = Counter[str](), Counter[str]()
    for train, move in steps:
        if move.calls:
            if not made[train]:
                before = made.copy()
            made[train] += move.calls
    return {name: max(n, before[name] + n // 2) if n > 1 else n for name, n in calls.items()}


def _smallest_group(trains: list[str], waits_for: Mapping[str, list[str]]) -> tuple[str, ...]:
    """The first of the trains that waits for fewest others, directly or not, and then those others."""
    smallest = list(waits_for)
    for train in reversed(trains):  # the end of a queue waits for few, which cuts the other searches short
        group, members = [train], {train}
        for member in group:  # grows
            for other in waits_for[member]:
                if other not in members:
                    members.add(other)
                    group.append(other)
            if len(group) > len(smallest):
                break
        else:
            smallest = group
    return tuple(smallest)


class _Search:
    def __init__(self, spots: Mapping[str, Spot], budget: int) -> None:
        self.board = Board(spots)
        self.steps: list[Step] = []
        self.calls = Counter[str]()
        self._most_calls = Counter[str]()
        self._budget = budget

    def move(self, train: str) -> Work[Jam | None]:
        """Gets the train on by one move, unless it is to be taken back."""
        involved, pushed = {train: None}, Counter[str]()
        while (yield from self._spend()):
            found = self._towards(train, involved)
            if isinstance(found, Step):
                self._make(found)
                pushed[found.train] += found.move.calls
                if found.train == train:
                    return None
                if pushed[found.train] > _ROUND_AND_ROUND:
                    return (yield from self.every_order(train))
            elif not self._learn(found, [tuple(self.board.spots[name] for name in found)]):
                return Jam(found, self._most_calls)
        return Jam(tuple(involved), self._most_calls, certain=False)

    def _spend(self) -> Work[bool]:
        self._budget -= 1
        if not self._budget % _SLICE:
            yield
        return self._budget > 0

    def _towards(self, train: str, involved: dict[str, None]) -> Step | tuple[str, ...]:
        """A move of the train or of one in its way; else the fewest trains that only wait for each other."""
        spots, against = self.board.spots, self.board.against
        for evading in (False, True):
            queue, passed_over = [train], False
            waits_for: dict[str, list[str]] = {train: []}
            for waiting in queue:  # grows
                involved[waiting] = None
                blockers = waits_for[waiting]
                for move in spots[waiting].moves:
                    if move.evasive and not evading:
                        passed_over = True
                    elif (others := against(waiting, move)) is None:
                        return Step(waiting, move)
                    else:
                        blockers += others
                for other in blockers:
                    if other not in waits_for:
                        waits_for[other] = []
                        queue.append(other)
            if not passed_over:
                break
        return _smallest_group([name for name in queue if not spots[name].finished], waits_for)

    def every_order(self, train: str) -> Work[Jam | None]:
        """Among as few trains as will do: one is added only when it is in the way of the order found."""
        group: tuple[str, ...] = (train,)
        while True:
            steps, states = yield from self._shortest_order(group)
            if self._budget <= 0:
                return Jam(group, self._most_calls, certain=False)
            if not steps:
                return None if self._learn(group, states) else Jam(group, self._most_calls)
            trial, others = Board(self.board.spots), None
            for step in steps:
                if (others := trial.against(*step)) is not None:
                    break
                trial.put(step.train, step.move.to)
            if others is None:
                for step in steps:
                    self._make(step)
                return None
            group += tuple(other for other in others if other not in group)

    def _shortest_order(self, group: tuple[str, ...]) -> Work[tuple[list[Step], list[tuple[Spot, ...]]]]:
        """That lets the first train move, with only these on the track; and the states that were tried."""
        states = [tuple(self.board.spots[name] for name in group)]
        ways: dict[tuple[Spot, ...], list[Step]] = {states[0]: []}
        for state in states:  # grows
            if not (yield from self._spend()):
                break
            board = Board(dict(zip(group, state, strict=True)))
            for n, name in enumerate(group):
                for move in state[n].moves:
                    after = (*state[:n], move.to, *state[n + 1 :])
                    if after not in ways and board.against(name, move) is None:
                        ways[after] = [*ways[state], Step(name, move)]
                        if not n:
                            return ways[after], states
                        states.append(after)
        return [], states

    def _make(self, step: Step) -> None:
        train, move = step
        self.steps.append(step)
        self.board.put(train, move.to)
        if move.calls:
            self.calls[train] += move.calls
            self._most_calls[train] = max(self._most_calls[train], self.calls[train])

    def _learn(self, group: tuple[str, ...], states: list[tuple[Spot, ...]]) -> bool:
        """These trains are jammed in all these states. False if they have been from the start."""
        for spots in map(frozenset, reversed(states)):
            for spot in spots:
                spot.remember_jam(spots - {spot})
        while tuple(self.board.spots[name] for name in group) in states:
            last = next((n for n in reversed(range(len(self.steps))) if self.steps[n].train in group), None)
            if last is None:
                return False
            undone, self.steps[last:] = entangled(self.steps[last:])
            for train, move in reversed(undone):
                self.board.put(train, move.origin)
                self.calls[train] -= move.calls
        return True
