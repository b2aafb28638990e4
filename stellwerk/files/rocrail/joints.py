"""Which ends meet, and the runs of plain track between blocks and points."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from stellwerk.files.rocrail.remarks import Remarks
from stellwerk.files.rocrail.shapes import CELL, HALF, End, Heading
from stellwerk.files.rocrail.sheet import Part, label
from stellwerk.model.panel import Point
from stellwerk.model.track import other_end
from stellwerk.model.value import entity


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
_Place = tuple[int, Point, Heading]  # with the level


@entity
class Run:
    """Each step is the tip by which a plain part is entered. ``last`` is None at a dead end."""

    first: Tip
    steps: list[Tip]
    last: Tip | None


def join(parts: list[Part], remarks: Remarks) -> Joints:
    """The ends of neighbouring tiles."""
    ends: dict[_Place, Tip] = {}
    for tip in (Tip(part, port) for part in parts for port in part.shape.ends):
        if not tip.is_gap:
            ends.setdefault((tip.part.node.whole("z"), *tip.end[:2]), tip)
    joints: Joints = {}

    def meet(tip: Tip, far: Tip | None) -> None:
        if far and tip not in joints and far not in joints:
            joints[tip], joints[far] = far, tip

    for tip in ends.values():
        meet(tip, ends.get(_facing(tip, tip.end.at)))
    for tip in ends.values():
        if tip.end.also:
            meet(tip, ends.get(_facing(tip, tip.end.also)))
    _turn_sensors(parts, ends, joints, remarks)
    return joints


def reached_from(parts: list[Part], joints: Joints) -> set[Part]:
    """These, and all that track leads to from them."""
    found, seen = list(parts), set(parts)
    for part in found:  # grows
        for port in part.shape.ends:
            if (far := joints.get(Tip(part, port))) and far.part not in seen:
                seen.add(far.part)
                found.append(far.part)
    return seen


def _turn_sensors(parts: list[Part], ends: dict[_Place, Tip], joints: Joints, remarks: Remarks) -> None:
    """Where routes are written by hand, nothing made the owner turn a sensor along its track."""
    track = reached_from([part for part in parts if part.node.tag != "fb"], joints)
    lone = {(part.node.whole("z"), part.shape.centre): part for part in parts if part not in track}
    for tip in ends.values():
        row = list(_lying_across(tip, lone)) if tip.part in track and tip not in joints else []
        far = ends.get(_facing(tip, row[-1][1]["b"].at)) if row else None
        if not far or far in joints or far.part not in track:
            continue
        for part, turned in row:
            remarks.note(
                "These sensors lay across the track, and were turned to close the gap: {}.", label(part.node)
            )
            del lone[part.node.whole("z"), part.shape.centre]
            part.shape = replace(part.shape, ends=turned)
            for port in turned:
                if beside := joints.pop(Tip(part, port), None):
                    del joints[beside]
            joints[tip], joints[Tip(part, "a")] = Tip(part, "a"), tip
            tip = Tip(part, "b")
        joints[tip], joints[far] = far, tip


def _facing(tip: Tip, at: Point) -> _Place:
    return tip.part.node.whole("z"), at, (-tip.end.out[0], -tip.end.out[1])


def _lying_across(tip: Tip, lone: dict[tuple[int, Point], Part]) -> Iterator[tuple[Part, dict[str, End]]]:
    """The unjoined sensors straight ahead, with the ends that they would have if they lay along the track."""
    (x, y), (dx, dy) = tip.end.at, tip.end.out
    while part := lone.get((tip.part.node.whole("z"), (x + dx * HALF, y + dy * HALF))):
        near, far = (x, y), (x + dx * CELL, y + dy * CELL)
        yield part, {"a": End(near, (-dx, -dy), near), "b": End(far, (dx, dy), far)}
        x, y = far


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
