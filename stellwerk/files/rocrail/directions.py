"""One-way track, checked against the routes that the plan lists."""

from collections.abc import Iterator

from stellwerk.files.rocrail.joints import Run, Tip
from stellwerk.files.rocrail.nodes import Node
from stellwerk.files.rocrail.remarks import Remarks
from stellwerk.files.rocrail.sheet import Part, label
from stellwerk.model.track import Junction, JunctionKind, Passage

_MOST_STEPS = 1_000_000  # for all routes together
_WAYS: dict[str, tuple[Passage, ...]] = {
    kind: Junction("", kind, 1, 1, 1).passages() for kind in JunctionKind
}


class Directions:
    """An arrow holds unless one of the plan's routes runs against it."""

    def __init__(self, plan: Node, runs: list[Run], remarks: Remarks) -> None:
        self._remarks = remarks
        self._beyond = {run.first: run.last for run in runs} | {r.last: r.first for r in runs if r.last}
        self._blocks = {tip.part.name: tip.part for tip in self._beyond if tip.part.is_block}
        self._left_by: set[Tip] = set()
        self._steps = 0
        for route in plan.entries("st"):
            if self._steps > _MOST_STEPS:
                remarks.note("The plan lists too many routes to compare them all with the track.")
                break
            start, goal = self._blocks.get(route.name("bka")), self._blocks.get(route.name("bkb"))
            if not start or not goal:
                remarks.note("These routes of the plan name a block that it does not draw: {}.", label(route))
            elif way := self._way(route, start, goal):
                self._left_by.update(way)
            else:
                remarks.note("These routes of the plan do not follow its drawn track: {}.", label(route))

    def of_run(self, run: Run) -> str | None:
        """The only end that trains run towards: a for its first, b for its last."""
        arrows = [step for step in run.steps if step.part.is_a("tk", "dir")]
        towards = {step.port for step in arrows}  # an arrow points to its own end a
        if not towards:
            return None
        if len(towards) == 1 and (run.first if "a" in towards else run.last) not in self._left_by:
            return towards.pop()
        sentence = "These arrows are left out, as a route or another arrow runs against them: {}."
        self._remarks.note(sentence, *(label(step.part.node) for step in arrows))
        return None

    def is_left_only_by_minus(self, plus: Tip) -> bool:
        """As a staging block is."""
        entered = self._beyond[plus.opposite] in self._left_by
        return plus.part.node.tag == "sb" and plus not in self._left_by and not entered

    def _way(self, route: Node, start: Part, goal: Part) -> list[Tip]:
        """The tips by which it leaves its block and each junction; none if the track has no such way."""
        target = Tip(goal, "a" if route.flag("bkbside", True) else "b")
        commands = {command.id: command.word("cmd") for command in route.inner("swcmd")}
        tips = [Tip(start, "a" if route.flag("bkaside") else "b")]
        before: dict[Tip, Tip | None] = {tips[0]: None}
        for tip in tips:  # grows
            self._steps += 1
            if (far := self._beyond[tip]) == target:
                way = [tip]
                while earlier := before[way[-1]]:
                    way.append(earlier)
                return way
            for onward in _exits(far, commands) if far else ():
                if onward not in before:
                    before[onward] = tip
                    tips.append(onward)
        return []


def _exits(tip: Tip, commands: dict[str, str]) -> Iterator[Tip]:
    lie = tip.part.shape.lies.get(commands.get(tip.part.node.id, ""))
    for way in _WAYS.get(tip.part.shape.kind, ()):
        if way.enter == tip.port and (lie is None or way.lie in (None, lie)):
            yield Tip(tip.part, way.leave)
