"""Lays track. Points appear where it branches off a block, and a crossing where it crosses one."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from stellwerk.editing.edit import Edit
from stellwerk.editing.lines import (
    alike,
    box_of,
    extent,
    grown,
    heading,
    heading_at,
    meetings,
    nearest,
    part,
    steps,
    straightened,
)
from stellwerk.editing.plan import Plan, Thing, some
from stellwerk.editing.references import delete, move_ports, respell_places
from stellwerk.editing.routing import Anchor
from stellwerk.editing.shapes import Shape, typed_number
from stellwerk.files.values import number
from stellwerk.language import tr
from stellwerk.model.errors import UserError
from stellwerk.model.panel import Point, Polyline
from stellwerk.model.track import Port, other_end

METRES_A_STEP = 10
_STEMS = {"blocks": "B", "points": "W", "crossings": "X"}
_SHORTEST = 2.0  # grid steps; less than that beside a junction becomes part of its leg
_INHERITED = ("speed", "station", "gradient", "one_way", "stop", "reverse")


@dataclass
class _Junction:
    """On a new line: where its centre is, and how far its legs reach along that line."""

    point: Point
    along: float
    start: float
    end: float


def add_element(edit: Edit, shape: Shape, name: str | None = None) -> Thing:
    keys = {
        "blocks": {"length": typed_number(max(1, round(extent(shape.lines[0]))) * METRES_A_STEP)},
        "crossings": {"kind": "diamond"},
    }
    thing = Thing(shape.section, name or edit.new_name(shape.section, _STEMS[shape.section]))
    edit.put(thing.path, keys.get(shape.section, {}))
    edit.draw(thing.name, shape)
    return thing


def crossings_on(plan: Plan, line: Polyline) -> list[Point]:
    """Where the line crosses blocks with room for a crossing on both, in running order."""
    found: dict[Point, float] = {}
    for _, shape in plan.within(box_of(line)):
        for point in meetings(line, other := shape.lines[0]) if shape.section == "blocks" else ():
            if all(1 <= nearest(each, point)[1] <= extent(each) - 1 for each in (line, other)):
                found[point] = nearest(line, point)[1]
    ordered = sorted(found, key=found.__getitem__)
    return ordered[:1] + [point for before, point in pairwise(ordered) if found[point] - found[before] >= 1]


def lay(edit: Edit, line: Polyline, start: Anchor, end: Anchor) -> list[Thing]:
    """Gives the new blocks, or the new junctions if there is no room for a block."""
    total = extent(line)
    crossed = ((point, nearest(line, point)[1]) for point in crossings_on(edit.plan, line))
    junctions = [_Junction(point, along, along - 1, along + 1) for point, along in crossed]
    if start.block:
        junctions.insert(0, _Junction(line[0], 0, 0, _leg(line)))
    if end.block:
        junctions.append(_Junction(line[-1], total, total - _leg(line[::-1]), total))
    for one, other in pairwise(junctions):
        if other.start - one.end < 2 * _SHORTEST:
            one.end = other.start = (one.along + other.along) / 2
    if junctions and junctions[0].start < _SHORTEST:
        junctions[0].start = 0
    if junctions and total - junctions[-1].end < _SHORTEST:
        junctions[-1].end = total
    made = [_insert(edit, line, junction) for junction in junctions]
    edges = [0.0, *(edge for junction in junctions for edge in (junction.start, junction.end)), total]
    pieces = [part(line, *span) for span in zip(edges[::2], edges[1::2], strict=True) if span[1] > span[0]]
    return [add_element(edit, Shape("blocks", (piece,))) for piece in pieces] or made


def divide(edit: Edit, name: str, point: Point) -> Thing:
    """Gives the new block."""
    line = edit.plan.shapes[name].lines[0]
    along = nearest(line, point)[1]
    return _split(edit, name, along, along)


def joint_at(plan: Plan, point: Point, reach: float) -> Port | None:
    """The end of a block that touches another block there."""
    near = (name for name, shape in plan.within(grown((*point, *point), reach)) if shape.section == "blocks")
    ends = ((end, plan.links.get(end)) for name in near for end in (Port(name, "a"), Port(name, "b")))
    joints = [
        end
        for end, far in ends
        if far and far.element != end.element and plan.sections.get(far.element) == "blocks"
        if plan.ends.get(far) == plan.ends[end]
    ]
    return plan.end_at(point, reach, joints)


def join(edit: Edit, end: Port) -> Thing:
    """Makes one block of the two at a joint. The one with a train, or else the longer, stays."""
    plan = edit.plan
    standing = {port.element for port in plan.trains.values()}
    lengths = {
        p: plan.metres(plan.keys(plan.element(p.element)).get("length")) or 0.0
        for p in (end, plan.links[end])
    }
    lost, kept = sorted(lengths, key=lambda port: (port.element in standing, lengths[port]))
    if lost.element in standing:
        raise UserError(tr("Both blocks hold a train. Delete one of the trains first."))
    thing, shapes = plan.element(kept.element), plan.shapes
    keys = plan.keys(thing)
    line = straightened(
        (*shapes[kept.element].ways_out[kept.name], *shapes[lost.element].ways_out[lost.name][::-1])
    )
    edit.unlink(kept)
    move_ports(edit, {kept: lost, Port(lost.element, other_end(lost.name)): kept})
    respell_places(edit, lost.element, kept.element)
    delete(edit, [plan.element(lost.element)])
    edit.draw(kept.element, Shape("blocks", (line if kept.name == "b" else line[::-1],)))
    if lengths[kept]:
        edit.put((*thing.path, "length"), _share(keys["length"], sum(lengths.values()) / lengths[kept]))
    if kept.name == "a" and (platform := some(keys.get("platform"))):
        edit.put(
            (*thing.path, "platform"),
            [typed_number((plan.metres(edge) or 0) + lengths[lost]) for edge in platform],
        )
    return thing


def _leg(line: Polyline) -> float:
    """Round the bend into a parallel track, if that is near."""
    first = steps(*line[:2])
    return min(extent(line), first + 1 if first <= 4 and line[2:] else 2)


def _insert(edit: Edit, line: Polyline, junction: _Junction) -> Thing:
    legs = [part(line, junction.along, to) for to in (junction.start, junction.end) if to != junction.along]
    if not (block := edit.plan.element_at(junction.point, 0.01, "blocks")):
        raise UserError(tr("There is no room for points so close to each other."))
    old = edit.plan.shapes[block].lines[0]
    along, total = nearest(old, junction.point)[1], extent(old)
    if not 0.01 < along < total - 0.01:
        raise UserError(tr("There is no room for points so close to each other."))
    onward = alike(heading_at(old, along), heading(*legs[-1][:2])) >= 0
    if len(legs) == 2:
        section, ports, back, ahead = "crossings", ("a1", "b1"), 1, 1
    elif onward:
        section, ports, back, ahead = "points", ("toe", "straight"), 1, 2
    else:
        section, ports, back, ahead = "points", ("straight", "toe"), 2, 1
    name = edit.new_name(section, _STEMS[section])
    before, beyond = along - back, total - along - ahead
    start = before if before >= (2 * _SHORTEST if before < beyond else _SHORTEST) else 0.0
    end = total - beyond if beyond >= (2 * _SHORTEST if beyond <= before else _SHORTEST) else total
    if end - start == total:
        raise UserError(
            tr("{block} is drawn too short for that. Drag one of its ends further out.", block=block)
        )
    if start and end < total:
        _split(edit, block, start, end)
    else:
        swallowed = Port(block, "b" if start else "a")
        move_ports(edit, {swallowed: Port(name, ports[bool(start)])}, links_only=True)
        _shorten(edit, block, *((0.0, start) if start else (end, total)))
    to_a, to_b = part(old, along, start), part(old, along, end)
    if section == "points":
        lines = (to_a, to_b, *legs) if onward else (to_b, to_a, *legs)
    else:
        lines = (to_a, legs[0], to_b, legs[1]) if onward else (to_a, legs[1], to_b, legs[0])
    return add_element(edit, Shape(section, tuple((junction.point, *leg[1:]) for leg in lines)), name)


def _split(edit: Edit, name: str, start: float, end: float) -> Thing:
    """Takes that stretch out of the block. The longer of the two parts keeps its name and its train."""
    plan, line = edit.plan, edit.plan.shapes[name].lines[0]
    keys, total = plan.keys(Thing("blocks", name)), extent(line)
    kept, given, port = ((0.0, start), (end, total), "b")
    if start < total - end:
        kept, given, port = given, kept, "a"
    values = {"length": _share(keys.get("length"), (given[1] - given[0]) / total)}
    new = edit.add("blocks", "B", values | {key: keys[key] for key in _INHERITED if keys.get(key)})
    move_ports(edit, {Port(name, port): Port(new.name, port)})
    _shorten(edit, name, *kept)
    edit.draw(new.name, Shape("blocks", (part(line, *given),)))
    return new


def _shorten(edit: Edit, name: str, start: float, end: float) -> None:
    plan, thing = edit.plan, Thing("blocks", name)
    line, keys = plan.shapes[name].lines[0], plan.keys(thing)
    length, platform = plan.metres(keys.get("length")), keys.get("platform")
    edit.put((*thing.path, "length"), shorter := _share(keys.get("length"), (end - start) / extent(line)))
    edit.draw(name, Shape("blocks", (part(line, start, end),)))
    if length and isinstance(platform, list):
        lost, left = length * start / extent(line), plan.metres(shorter) or 0.0
        for index, typed in enumerate(platform):
            if (edge := plan.metres(typed)) is not None and (lost or edge > left):
                edit.put((*thing.path, "platform", index), str(int(min(max(edge - lost, 0), left))))


def _share(typed: Any, share: float) -> Any:
    """Of a length, in the unit in which it was typed."""
    try:
        value, unit = number(typed, "m", "km", "cm", "mm")
    except ValueError:
        return typed
    amount = typed_number(round(value * share, 3 if unit == "km" else 1))
    return f"{amount}{' ' * (' ' in typed)}{unit}" if unit else amount
