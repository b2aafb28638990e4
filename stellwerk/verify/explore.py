"""The breadth-first search, its bounds and its result."""

from collections.abc import Callable, Sequence
from enum import StrEnum
from math import inf
from time import monotonic
from typing import NamedTuple

from stellwerk.model.layout import Layout
from stellwerk.model.units import Seconds
from stellwerk.model.value import value
from stellwerk.verify.cast import Actor
from stellwerk.verify.steps import Act, Finding, Harm, Step
from stellwerk.verify.world import State, World

_AFTERMATH = 5000  # states that are explored beyond the first violation, to see what it leads to
_PROGRESS_EVERY = 1.0  # s


class Bound(StrEnum):
    STATES = "states"
    SECONDS = "seconds"
    STAGES = "stages"
    VIOLATION = "violation"
    INTERRUPT = "interrupt"


class Violation(NamedTuple):
    finding: Finding
    trace: tuple[str, ...]


@value
class Result:
    states: int
    depth: int  # every trace of so many steps has been checked
    seconds: Seconds
    exact: bool  # no states were merged
    stopped_by: Bound | None
    violations: tuple[Violation, ...]  # the first of each kind


@value
class Limits:
    states: float = inf
    seconds: Seconds = inf
    exact: float = 5000  # states, after which those that differ in nothing that matters are merged


def verify(
    layout: Layout, cast: Sequence[Actor], limits: Limits, progress: Callable[[Result], None] = lambda _: None
) -> Result:
    search = Exploration(World(layout, cast), limits, progress)
    try:
        return search.result(search.run())
    except KeyboardInterrupt:
        return search.result(Bound.INTERRUPT)


class Exploration:
    def __init__(self, world: World, limits: Limits, progress: Callable[[Result], None]) -> None:
        self._world = world
        self._limits = limits
        self._most_states = limits.states
        self._progress = progress
        self._began = monotonic()
        self._violations: dict[Harm, Violation] = {}
        self._depth = 0
        self._merging = False
        self.reached: dict[State, tuple[State, Step] | None] = {}  # each with the step that led there

    def result(self, bound: Bound | None) -> Result:
        found = tuple(self._violations.values())
        seconds = monotonic() - self._began
        return Result(len(self.reached), self._depth, seconds, not self._merging, bound, found)

    def run(self) -> Bound | None:
        level: list[State] = []
        if not all(self._add(state, None, level) for state in self._world.starts()):
            return Bound.STATES
        due = _PROGRESS_EVERY
        while level:
            states, level = level, []
            for state in states:
                if (seconds := monotonic() - self._began) >= due:
                    due = seconds + _PROGRESS_EVERY
                    self._progress(self.result(None))
                if seconds >= self._limits.seconds:
                    return Bound.SECONDS
                if not self._expand(state, level):
                    return Bound.VIOLATION if self._violations else Bound.STATES
            self._depth += bool(level)
        if self._violations:
            return Bound.VIOLATION
        return Bound.STAGES if self._world.signaller.stages.cut_short else None

    def _expand(self, state: State, level: list[State]) -> bool:
        """An accident ends a trace; a train that is wrongly cleared may go on to have one."""
        world, reached = self._world, self.reached
        merging = self._merging = len(reached) >= self._limits.exact
        for step, after, finding in world.successors(state, merging=merging):
            if merging:
                after = world.tidy(after)
            if finding is None and after in reached:
                continue
            if finding := finding or world.finding(after):
                self._note(finding, state, step)
                if finding.harm is not Harm.UNSAFE_SIGNAL:
                    continue
            if not self._add(after, (state, step), level):
                return False
        return True

    def _add(self, state: State, origin: tuple[State, Step] | None, level: list[State]) -> bool:
        if len(self.reached) >= self._most_states:
            return False
        self.reached[state] = origin
        level.append(state)
        return True

    def _note(self, finding: Finding, state: State, last: Step) -> None:
        if finding.harm in self._violations:
            return
        self._most_states = min(self._most_states, len(self.reached) + _AFTERMATH)
        steps = [last]
        while origin := self.reached[state]:
            state, step = origin
            steps.append(step)
        if stray := state[3]:
            steps.append(Step(Act.STRAY, element=stray))
        self._violations[finding.harm] = Violation(finding, tuple(step.sentence for step in reversed(steps)))
