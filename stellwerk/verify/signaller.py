"""Works the real interlocking as the signal box does, from any state that it has been in."""

from collections.abc import Iterator, Sequence
from dataclasses import field
from functools import cache
from typing import NamedTuple, TypeVar

from stellwerk.interlocking.interlocking import Interlocking
from stellwerk.interlocking.locks import Hold, standing
from stellwerk.model.layout import Layout
from stellwerk.model.notes import Note
from stellwerk.model.stock import fits
from stellwerk.model.track import Lie, Passage
from stellwerk.model.value import entity
from stellwerk.verify.cast import Actor
from stellwerk.verify.stages import Stages
from stellwerk.verify.steps import Act, Step

_Part = TypeVar("_Part")


class Memory(NamedTuple):
    """All that the box knows."""

    holds: tuple[Hold, ...]  # in the order of the cast
    lies: frozenset[tuple[str, Lie]]
    moving: frozenset[str]
    occupied: frozenset[str]
    unidentified: frozenset[str]
    staged: frozenset[str]  # trains whose move has another stage to come


@entity
class BoxState:
    """There is one for each memory, so that no answer of the interlocking is worked out twice."""

    memory: Memory
    needed: frozenset[str]  # the points that some train needs to lie one way
    orders: "dict[str, list[Answer]]" = field(default_factory=dict)  # by train
    throws: tuple[Step, ...] | None = None
    tidied: "tuple[BoxState, frozenset[str]] | None" = None
    reports: "dict[tuple[Step, bool], Answer]" = field(default_factory=dict)


class Answer(NamedTuple):
    step: Step
    after: BoxState
    thrown: tuple[tuple[str, Lie], ...]


class Signaller:
    def __init__(self, layout: Layout, cast: Sequence[Actor]) -> None:
        self._layout = layout
        self._cast = cast
        self._names = [actor.name for actor in cast]
        self._interlocking = Interlocking(layout)
        points = [name for name, junction in layout.track.junctions.items() if junction.movable]
        self._throws = [Step(Act.THROW, "", name, lie) for name in points for lie in Lie]
        self._apart = {name for name in points if len(self._interlocking.checks.section(name)) == 1}
        self._locks, self._vacancy = self._interlocking.locks, self._interlocking.vacancy
        self._vacancy.unread.clear()
        self._vacancy.go_live(0.0)
        self._staged: set[str] = set()
        self._loaded: BoxState | None = None
        self._states: dict[tuple[object, ...], BoxState] = {}
        self._parts: dict[object, object] = {}
        self._kept, self._goes_on = cache(self._keep), cache(self._comes_back)
        self.stages = Stages(layout.track)

    def start(self, stray: str | None) -> BoxState:
        """No points have been thrown yet."""
        detector = self._layout.detector
        unidentified = frozenset([detector[stray]] if stray else [])
        under = {detector[a.start.element] for a in self._cast if a.start.element in detector}
        holds = tuple(standing((actor.start,)) for actor in self._cast)
        empty: frozenset[str] = frozenset()
        return self._state(Memory(holds, frozenset(), empty, unidentified | under, unidentified, empty))

    def orders(self, state: BoxState, number: int) -> list[Answer]:
        """What can be asked for this train, and is granted."""
        name = self._names[number]
        if name not in state.orders:
            state.orders[name] = list(self._orders(state, self._cast[number], state.memory.holds[number]))
        return state.orders[name]

    def throws(self, state: BoxState) -> tuple[Step, ...]:
        """The single points that the operator may throw."""
        if state.throws is None:
            self._load(state)
            lies, obstacle = self._locks.lies, self._interlocking.operator_obstacle
            wanted = (step for step in self._throws if lies.get(step.element) is not step.lie)
            state.throws = self._shared(
                tuple([s for s in wanted if s.lie and not obstacle(s.element, s.lie)])
            )
        return state.throws

    def is_idle(self, state: BoxState, points: str) -> bool:
        """No train needs them, and they share no detector. How they lie can then bar no route."""
        return points in self._apart and points not in state.needed

    def tidy(self, state: BoxState) -> tuple[BoxState, frozenset[str]]:
        """The state with the lie of all idle points unknown, as at start-up, and which those were."""
        if state.tidied is None:
            memory = state.memory
            idle = self._shared(frozenset([name for name, _ in memory.lies if self.is_idle(state, name)]))
            if idle:
                lies = frozenset([entry for entry in memory.lies if entry[0] not in idle])
                state.tidied = self._state(memory._replace(lies=lies, moving=memory.moving - idle)), idle
            else:
                state.tidied = state, idle
        return state.tidied

    def report(self, state: BoxState, step: Step, free: bool = False) -> Answer:
        """News from the railway, or an allowed throw. ``free``: the element's detector now reads free."""
        if (answer := state.reports.get((step, free))) is None:
            self._load(state)
            sensor = self._layout.detector.get(step.element)
            thrown = []
            if step.act is Act.THROW and step.lie:
                thrown.append((step.element, step.lie))
            elif step.act is Act.ARRIVE:
                self._locks.moving.discard(step.element)
            elif step.act is Act.SEE_ENTER:
                if sensor:
                    self._vacancy.read(0.0, sensor, True)
                self._interlocking.enter(step.train, self._locks.holds[step.train].head + 1)
            else:
                if sensor and free:
                    self._vacancy.read(0.0, sensor, False)
                    self._vacancy.settle(self._layout.settings.hold_time, sensor)
                if self._locks.holds[step.train].path[0].element == step.element:
                    self._interlocking.release_rear(step.train)
            # The reckoned position may be ahead of the truth, so a detector alone must hold the lock.
            while (
                step.train
                and self._interlocking.rear_is_watched(step.train)
                and self._interlocking.release_rear(step.train)
            ):
                pass
            answer = state.reports[step, free] = self._answer(step, thrown)
        return answer

    def _orders(self, state: BoxState, actor: Actor, hold: Hold) -> Iterator[Answer]:
        name, staged = actor.name, actor.name in state.memory.staged
        if not (hold.ahead or hold.flanks or hold.overlap or staged):
            yield from self._requests(state, Act.REQUEST, name, hold)
            block = self._layout.track.blocks.get(hold.path[0].element) if len(hold.path) == 1 else None
            margin = self._layout.settings.stop_margin
            if block and block.stop and block.reverse and fits(actor.length, block, margin):
                yield from self._requests(state, Act.REVERSE, name, hold)
            if len(hold.path) == 1:
                return
        if staged and hold.cleared == len(hold.path) - 1:
            yield from self._requests(state, Act.RUN_ON, name, hold)
        if staged and hold.overlap and not hold.ahead:
            self._load(state)
            self._interlocking.release_overlap(name)
            yield self._answer(Step(Act.WAIT, name), [])
        self._load(state)
        self._interlocking.release_ahead(name)
        self._staged.discard(name)
        yield self._answer(Step(Act.CANCEL if hold.ahead else Act.END, name), [])

    def _requests(self, state: BoxState, act: Act, train: str, hold: Hold) -> Iterator[Answer]:
        turn = act is Act.REVERSE
        barred: set[int] = set()  # a stage with an obstacle on its own track bars the longer ones
        for n, (stage, shorter) in enumerate(
            self.stages.after(hold.path[-1].reversed() if turn else hold.path[-1])
        ):
            if shorter in barred:
                barred.add(n)
                continue
            self._load(state)
            proposal = self._interlocking.propose(train, stage, turn=turn)
            if isinstance(proposal, Note):
                if any(passage.element == proposal.element for passage in stage):
                    barred.add(n)
                continue
            self._locks.put(train, proposal[0])
            self._staged.discard(train)
            if self._goes_on(proposal[0].path):
                self._staged.add(train)
            yield self._answer(Step(act, train, stage=stage), [])

    def _comes_back(self, path: tuple[Passage, ...]) -> bool:
        """Whether a next route meets or crosses the path. One that rejoins it only begins another lap."""
        held = {passage.element: passage.leave for passage in path}
        for stage, shorter in self.stages.after(path[-1]):
            met = next((p for p in stage if p.element in held), None) if shorter < 0 else None
            if met and met.leave != held[met.element]:
                return True
        return False

    def _answer(self, step: Step, thrown: list[tuple[str, Lie]]) -> Answer:
        """Throws what locked routes need, clears those that are set, and notes the state."""
        interlocking, locks = self._interlocking, self._locks
        self._throw(thrown)
        for name in [step.train] if step.train else self._names:
            hold = locks.holds[name]
            if hold.cleared < len(hold.path) - 1:
                if (due := interlocking.to_throw(name)) and not interlocking.lost_condition(name):
                    self._throw(due)
                    thrown += due
                interlocking.clear(name)
        self._loaded = self._state(
            Memory(
                tuple([locks.holds[name] for name in self._names]),
                frozenset(locks.lies.items()),
                frozenset(locks.moving),
                frozenset(self._vacancy.occupied),
                frozenset(self._vacancy.unidentified),
                frozenset(self._staged),
            )
        )
        return Answer(self._shared(step), self._loaded, tuple(thrown))

    def _throw(self, wanted: list[tuple[str, Lie]]) -> None:
        for points, lie in wanted:
            self._locks.lies[points] = lie
            self._locks.moving.add(points)

    def _state(self, memory: Memory) -> BoxState:
        holds, needed = self._kept(memory.holds)
        key = (id(holds), *memory[1:])
        if (state := self._states.get(key)) is None:
            memory = Memory._make([holds, *map(self._shared, memory[1:])])
            state = self._states[id(holds), *memory[1:]] = BoxState(memory, needed)
        return state

    def _keep(self, holds: tuple[Hold, ...]) -> tuple[tuple[Hold, ...], frozenset[str]]:
        """The one tuple that stands for these holds, and the points that they need."""
        needed = {p.element for hold in holds for p in (*hold.path, *hold.overlap) if p.lie}
        needed.update(flank.points for hold in holds for flank in hold.flanks)
        return tuple(map(self._shared, holds)), self._shared(frozenset(needed))

    def _shared(self, part: _Part) -> _Part:
        """Equal parts are kept once."""
        return self._parts.setdefault(part, part)  # type: ignore[return-value]

    def _load(self, state: BoxState) -> None:
        if state is self._loaded:
            return
        memory, locks = state.memory, self._locks
        for name, hold in zip(self._names, memory.holds, strict=True):
            if locks.holds.get(name) != hold:
                locks.put(name, hold)
        locks.lies, locks.moving = dict(memory.lies), set(memory.moving)
        self._vacancy.occupied, self._vacancy.unidentified = set(memory.occupied), set(memory.unidentified)
        self._staged = set(memory.staged)
        self._loaded = state
