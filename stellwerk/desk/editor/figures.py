"""Where signals, trains and captions stand on the plan, and what lies under the pointer."""

from collections.abc import Iterator
from math import dist

from stellwerk.editing.lines import Box, at, extent, grown, heading_at, nearest, overlap, part, shifted
from stellwerk.editing.plan import Plan, Thing
from stellwerk.model.panel import Point, Polyline
from stellwerk.model.track import Port


def beside(line: Polyline, along: float, by: float) -> Point:
    """To the right of the line, looking along it."""
    x, y = heading_at(line, along)
    return shifted(at(line, along), (-y, x), by)


def mast(plan: Plan, end: Port) -> tuple[Point, Point]:
    """Foot and lamp of a signal, on the right of the trains that it governs."""
    line = plan.shapes[end.element].ways_out[end.name]
    lamp = beside(line, extent(line) - 0.6, 1.0)
    return shifted(lamp, heading_at(line, extent(line) - 0.6), -1.6), lamp


def body(plan: Plan, facing: Port, length: object) -> Polyline:
    """From tail to head."""
    line = plan.shapes[facing.element].ways_out[facing.name]
    block = plan.metres(plan.keys(plan.element(facing.element)).get("length")) or 1.0
    head = extent(line) * 0.94
    return part(line, max(0.0, head - max(2.0, extent(line) * (plan.metres(length) or 0) / block)), head)


def train_bodies(plan: Plan) -> Iterator[tuple[str, Polyline]]:
    for name, facing in plan.trains.items():
        yield name, body(plan, facing, plan.keys(Thing("trains", name)).get("length"))


def nearer_end(plan: Plan, point: Point, reach: float) -> Port | None:
    """Of the block at the point."""
    if not (name := plan.element_at(point, reach, "blocks")):
        return None
    line = plan.shapes[name].lines[0]
    return Port(name, "a" if nearest(line, point)[1] < extent(line) / 2 else "b")


def thing_at(plan: Plan, point: Point, reach: float) -> Thing | None:
    around = grown((*point, *point), 4 + reach)
    for name, end in plan.signals.items():
        near = overlap(around, (*plan.ends[end], *plan.ends[end]))
        if near and nearest(mast(plan, end), point)[0] <= 0.55:
            return Thing("signals", name)
    for name, line in train_bodies(plan):
        if nearest(line, point)[0] <= 0.6:
            return Thing("trains", name)
    if element := plan.element_at(point, reach):
        return plan.element(element)
    for name, caption in plan.captions.items():
        if (
            abs(caption.at[1] - point[1]) <= reach + 0.3
            and dist(caption.at, point) <= reach * len(caption.text) / 2 + 1
        ):
            return Thing("captions", name)
    element = plan.element_at(point, reach + 1.2)  # its name
    return plan.element(element) if element and dist(plan.shapes[element].centre, point) < reach + 2 else None


def things_in(plan: Plan, box: Box) -> Iterator[Thing]:
    """Those that lie wholly inside."""

    def inside(*points: Point) -> bool:
        return all(overlap(box, (*point, *point)) for point in points)

    yield from (plan.element(name) for name, s in plan.within(box) if inside(s.box[:2], s.box[2:]))
    yield from (Thing("captions", name) for name, caption in plan.captions.items() if inside(caption.at))
