"""Draws a plan."""

from collections.abc import Iterable, Mapping
from math import ceil

from PySide6.QtGui import QColor, QPen

from stellwerk.desk import colours
from stellwerk.desk.editor.bench import Bench
from stellwerk.desk.editor.figures import beside, mast, train_bodies
from stellwerk.desk.editor.sheet import Sheet
from stellwerk.editing.lines import Box, at, extent, grown, heading, heading_at, overlap, part, shifted
from stellwerk.editing.plan import Plan, Thing
from stellwerk.editing.shapes import PORTS, Shape
from stellwerk.files.text import fold
from stellwerk.model.panel import Point, Polyline
from stellwerk.model.track import Port

_DETAIL = 5.0  # pixels to a grid unit, from which on there are names and fittings
_DOTS_APART = 11  # pixels


def paint_plan(sheet: Sheet, bench: Bench, box: Box) -> None:
    plan, chosen, room = bench.plan, set(bench.selection), grown(box, 6)
    shapes = dict(plan.within(room))
    _grid(sheet, box)
    lit = [shape for name, shape in shapes.items() if (shape.section, name) in chosen]
    sheet.lines(_lines(lit), colours.DARK_ACCENT, sheet.track + 9)
    sheet.lines(((plan.ends[a], plan.ends[b]) for a, b in plan.far_links), colours.VIOLET, 1.5, dashed=True)
    sheet.lines(_lines(s for s in shapes.values() if s.section == "blocks"), colours.YELLOW, sheet.track)
    sheet.lines(_lines(s for s in shapes.values() if s.section != "blocks"), colours.INK, sheet.track)
    sheet.lines(_lines(lit), colours.ACCENT, sheet.track)
    for name, caption in plan.captions.items():
        if overlap(room, (*caption.at, *caption.at)):
            colour = colours.ACCENT if ("captions", name) in chosen else colours.INK
            sheet.text(
                caption.at, caption.text, colour, 16 if sheet.lens.zoom > 8 else 12, bold=True, yielding=True
            )
    if sheet.lens.zoom >= _DETAIL:
        _ends(sheet, plan, shapes)
        _signals(sheet, plan, shapes, chosen)
        for name, shape in shapes.items():
            (_block if shape.section == "blocks" else _junction)(sheet, plan, name, shape)
    for name, line in train_bodies(plan):
        if plan.trains[name].element in shapes:
            paint_train(sheet, line, colours.ACCENT if ("trains", name) in chosen else colours.MUTED, name)
    for problem in bench.verdict.problems[::-1]:
        for spot in problem.spots:
            sheet.badge(spot, problem.fatal)
    if len(chosen) == 1 and (thing := bench.selection[0]).section in PORTS and thing.name in shapes:
        for corner in handles(shapes[thing.name]):
            sheet.square(corner, 4, colours.ACCENT, colours.PANEL)
        for port, line in shapes[thing.name].ways_out.items():
            if sheet.lens.zoom >= _DETAIL:
                inward = line[::-1]
                side = -1 if heading_at(inward, 0.3)[0] > 0 else 1
                sheet.text(
                    beside(inward, 0.6, side * 13 / sheet.lens.zoom),
                    port,
                    colours.ACCENT,
                    11,
                    yielding=port[2:] != "",
                )


def handles(shape: Shape) -> list[Point]:
    return [point for line in shape.lines for point in line[shape.section != "blocks" :]]


def paint_ghosts(sheet: Sheet, shapes: Iterable[Shape]) -> None:
    sheet.lines(_lines(shapes), colours.ACCENT, sheet.track)


def paint_signal(sheet: Sheet, plan: Plan, end: Port, colour: str) -> Point:
    """Gives the place for its name."""
    foot, lamp = mast(plan, end)
    x, y = way = heading(foot, lamp)
    sheet.lines(
        [(foot, lamp), (shifted(foot, (-y, x), 0.35), shifted(foot, (y, -x), 0.35))], colours.MUTED, 1.5
    )
    sheet.dot(lamp, min(6.0, 0.38 * sheet.lens.zoom), colour, colour)
    return shifted(foot, way, -14 / sheet.lens.zoom)


def paint_train(sheet: Sheet, line: Polyline, colour: str, name: str = "") -> None:
    length, width = extent(line), sheet.track * 2.6
    tip = min(length / 2, width / sheet.lens.zoom)
    sheet.lines([part(line, 0, length - tip)], colour, width)
    half = width / 2 / sheet.lens.zoom
    sheet.polygon(
        (beside(line, length - tip, half), line[-1], beside(line, length - tip, -half)),
        colours.INK,
        colours.INK,
    )
    if sheet.lens.zoom >= _DETAIL:
        sheet.text(shifted(at(line, length / 2), (0, -16 / sheet.lens.zoom)), name, colours.INK, bold=True)


def _lines(shapes: Iterable[Shape]) -> Iterable[Polyline]:
    return (line for shape in shapes for line in shape.lines)


def _grid(sheet: Sheet, box: Box) -> None:
    step = next(step for step in (3**n for n in range(20)) if step * sheet.lens.zoom >= _DOTS_APART)
    xs, ys = (range(ceil(box[n] / step) * step, ceil(box[n + 2]), step) for n in (0, 1))
    pen = QPen(QColor(colours.BORDER), 2)
    pen.setDashPattern([0.01, step * sheet.lens.zoom / 2 - 0.01])
    sheet.painter.setPen(pen)
    for y in ys if xs else ():
        sheet.painter.drawLine(sheet.lens.pixel((xs[0], y)), sheet.lens.pixel((box[2], y)))


def _ends(sheet: Sheet, plan: Plan, shapes: Mapping[str, Shape]) -> None:
    """A joint is a tick across the track, an open end a ring, and an end that is linked afar a dot."""
    ticks, afar = [], {port for pair in plan.far_links for port in pair}
    for name, shape in shapes.items():
        for port, line in shape.ways_out.items():
            if (end := Port(name, port)) in afar:
                sheet.dot(line[-1], 3.5, colours.VIOLET, colours.VIOLET)
            elif end not in plan.links:
                sheet.dot(line[-1], 4.5, colours.MUTED, colours.PANEL)
            elif end < plan.links[end]:
                x, y = shape.outwards(port)
                ticks.append((shifted(line[-1], (-y, x), 0.45), shifted(line[-1], (y, -x), 0.45)))
    sheet.lines(ticks, colours.PANEL, 5)
    sheet.lines(ticks, colours.MUTED, 1.5)


def _signals(sheet: Sheet, plan: Plan, shapes: Mapping[str, Shape], chosen: set[Thing]) -> None:
    for name, end in plan.signals.items():
        if end.element in shapes:
            lit = ("signals", name) in chosen
            place = paint_signal(sheet, plan, end, colours.ACCENT if lit else colours.RED)
            if sheet.lens.zoom > 8:
                sheet.text(place, name, colours.ACCENT if lit else colours.MUTED, 10, yielding=True)


def _block(sheet: Sheet, plan: Plan, name: str, shape: Shape) -> None:
    keys, line, zoom = plan.keys(Thing("blocks", name)), shape.lines[0], sheet.lens.zoom
    total, length = extent(line), plan.metres(keys.get("length"))
    up = -1 if heading_at(line, total / 2)[0] >= 0 else 1
    if length and isinstance(platform := keys.get("platform"), list) and len(platform) == 2:
        low, high = (min(total, total * (plan.metres(edge) or 0) / length) for edge in platform)
        sheet.lines([tuple(shifted(p, (0, 0.6)) for p in part(line, low, high))], colours.FAINT, sheet.track)
    if way := shape.ways_out.get(fold(str(keys.get("one_way")))):
        wings = (beside(way, total / 2 - 0.6, side) for side in (0.5, -0.5))
        sheet.lines([(next(wings), at(way, total / 2), next(wings))], colours.MUTED, 2)
    upright = abs(heading_at(line, total / 2)[1]) > 0.5
    place = beside(line, total / 2, up * (40 if upright else 15) / zoom)
    fits = total * zoom > 7 * len(name) + 70
    sheet.text(place, f"{name} · {length:.0f} m" if length and fits else name, colours.INK, yielding=True)


def _junction(sheet: Sheet, plan: Plan, name: str, shape: Shape) -> None:
    slips = {"single_slip": ((0, 3),), "double_slip": ((0, 3), (1, 2))}
    for one, other in slips.get(fold(str(plan.keys(plan.element(name)).get("kind"))), ()):
        if shape.section == "crossings":
            sheet.lines([(at(shape.lines[one], 1), at(shape.lines[other], 1))], colours.MUTED, 2)
    down = sum(heading(*line[:2])[1] for line in shape.lines) > 0.1
    place = shifted(shape.centre, (0, (-15 if down else 16) / sheet.lens.zoom))
    sheet.text(place, name, colours.MUTED, 11, yielding=True)
