"""Which ends meet, and the runs of plain track between blocks and points."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from stellwerk.files.rocrail.remarks import Remarks
from stellwerk.files.rocrail.shapes import End, Heading
from stellwerk.files.rocrail.sheet import Part, label
from stellwerk.model.panel import Point
from stellwerk.model.track import other_end


class Tip(NamedTuple):
    part: Part
    port: str

    @property
    def end(self) -> End:
        return self.part.shape.ends[self.port]

    @property
    def opposite(self) -> "Tip":
        return Tip(self.part, other_end(self.port))

    @property
    def is_gap(self) -> bool:
        return self.part.shape.kind == "connector" and self.port == "b"


Joints = dict[Tip, Tip]


@dataclass(eq=False, slots=True)
class Run:
    """Each step is the tip by which a plain part is entered. ``last`` is None at a dead end."""

    first: Tip
    steps: list[Tip]
    last: Tip | None


def join(parts: list[Part], remarks: Remarks) -> Joints:
    tips = [Tip(part, port) for part in parts for port in part.shape.ends]
    ends: dict[tuple[int, Point, Heading], Tip] = {}
    for tip in tips:
        if not tip.is_gap:
            ends.setdefault((tip.part.node.whole("z"), *tip.end[:2]), tip)
    joints: Joints = {}

    def meet(tip: Tip, at: Point) -> None:
        far = ends.get((tip.part.node.whole("z"), at, (-tip.end.out[0], -tip.end.out[1])))
        if far and tip not in joints and far not in joints:
            joints[tip], joints[far] = far, tip

    for tip in ends.values():
        meet(tip, tip.end.at)
    for tip in ends.values():
        if tip.end.also:
            meet(tip, tip.end.also)
    gaps = [tip for tip in tips if tip.is_gap]
    for rule in _by_counterpart, _by_number, _across_the_gap, _by_any_number:
        for one, other in rule([gap for gap in gaps if gap not in joints]):
            if one not in joints and other not in joints:
                joints[one], joints[other] = other, one
    for gap in gaps:
        if gap not in joints:
            remarks.note(
                "The track ends at these connectors, which have no partner: {}.", label(gap.part.node)
            )
    return joints


_Pairs = Iterator[tuple[Tip, Tip]]


def _by_counterpart(gaps: list[Tip]) -> _Pairs:
    named = {gap.part.node.id: gap for gap in gaps if gap.part.node.id}
    for gap in gaps:
        if (other := named.get(gap.part.node.name("counterpartid"))) and other != gap:
            yield gap, other


def _by_number(gaps: list[Tip]) -> _Pairs:
    return _by_any_number([gap for gap in gaps if gap.part.node.whole("tknr", 1) > 1])


def _by_any_number(gaps: list[Tip]) -> _Pairs:
    groups: dict[int, list[Tip]] = defaultdict(list)
    for gap in gaps:
        if not gap.part.is_a("tk", "tracknr"):  # whose number chooses its symbol
            groups[gap.part.node.whole("tknr", 1)].append(gap)
    return ((group[0], group[1]) for group in groups.values() if len(group) == 2)


def _across_the_gap(gaps: list[Tip]) -> _Pairs:
    """Along each row and column they pair like brackets."""
    waiting: dict[tuple[int, int, float], list[Tip]] = defaultdict(list)
    for gap in sorted(gaps, key=lambda gap: gap.part.shape.centre):
        axis = abs(gap.end.out[1])
        line = waiting[gap.part.node.whole("z"), axis, gap.end.at[1 - axis]]
        if gap.end.out[axis] > 0:
            line.append(gap)
        elif line:
            yield line.pop(), gap


def follow(start: Tip, joints: Joints) -> tuple[list[Tip], Tip | None]:
    """The plain parts beyond a tip, and the tip that they lead to. A ring leads back to its own part."""
    steps = []
    tip = joints.get(start)
    while tip and not tip.part.is_element and tip.part is not start.part:
        steps.append(tip)
        tip = joints.get(tip.opposite)
    return steps, tip


def runs_of(parts: Iterable[Part], joints: Joints) -> list[Run]:
    """Every port of every block and junction is an end of exactly one."""
    runs, done = [], set()
    for tip in (Tip(part, port) for part in parts if part.is_element for port in part.shape.ends):
        if tip not in done:
            steps, last = follow(tip, joints)
            while not last and steps and steps[-1].part.node.tag == "co":  # a button beside the track
                steps.pop()
            runs.append(Run(tip, steps, last))
            done.add(last)
    return runs
