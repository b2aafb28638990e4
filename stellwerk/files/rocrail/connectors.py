"""Pairs the connectors, which carry track across a gap or to another level."""

from collections import defaultdict
from collections.abc import Iterator

from stellwerk.files.rocrail.joints import Joints, Tip
from stellwerk.files.rocrail.remarks import Remarks
from stellwerk.files.rocrail.sheet import Part, label

_Pairs = Iterator[tuple[Tip, Tip]]


def pair_connectors(parts: list[Part], joints: Joints, remarks: Remarks) -> None:
    gaps = [Tip(part, "b") for part in parts if part.shape.kind == "connector"]
    for rule in _by_counterpart, _by_number, _across_the_gap, _by_any_number:
        for one, other in rule([gap for gap in gaps if gap not in joints]):
            if one not in joints and other not in joints:
                joints[one], joints[other] = other, one
    for gap in gaps:
        if gap not in joints:
            remarks.note(
                "The track ends at these connectors, which have no partner: {}.", label(gap.part.node)
            )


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
