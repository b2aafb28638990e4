"""Draws a plan."""

from collections.abc import Iterable, Mapping
from math import ceil
from typing import Any

from PySide6.QtGui import QColor, QPainter, QPixmap

from stellwerk.desk import colours
from stellwerk.desk.editor.bench import Bench
from stellwerk.desk.editor.figures import beside, mast, train_bodies
from stellwerk.desk.editor.lettering import write_captions, write_names
from stellwerk.desk.editor.sheet import Sheet
from stellwerk.editing.lines import Box, at, extent, grown, heading, overlap, part, shifted
from stellwerk.editing.plan import Plan
from stellwerk.editing.shapes import PORTS, Shape
from stellwerk.files.text import fold
from stellwerk.model.panel import Point, Polyline
from stellwerk.model.track import Port

_DETAIL = 5.0  # pixels to a grid unit, from which on there are names and fittings
_SLIPS = {"single_slip": ((0, 3),), "double_slip": ((0, 3), (1, 2))}  # the legs that a curve joins
_DOTS_APART = 11  # pixels


def paint_plan(sheet: Sheet, bench: Bench, box: Box) -> None:
    plan, chosen, room = bench.plan, set(bench.selection), grown(box, 2)
    shapes = dict(plan.within(room))
    _grid(sheet, box)
    lit = [shape for name, shape in shapes.items() if (shape.section, name) in chosen]
    sheet.lines(_lines(lit), colours.DARK_ACCENT, sheet.track + 9)
    sheet.lines(((plan.ends[a], plan.ends[b]) for a, b in plan.far_links), colours.VIOLET, 1.5, dashed=True)
    sheet.lines(_lines(s for s in shapes.values() if s.section == "blocks"), colours.YELLOW, sheet.track)
    sheet.lines(_lines(s for s in shapes.values() if s.section != "blocks"), colours.INK, sheet.track)
    sheet.lines(_lines(lit), colours.ACCENT, sheet.track)
    if detailed := sheet.lens.zoom >= _DETAIL:
        _ends(sheet, plan, shapes)
        for name, shape in shapes.items():
            (_block if shape.section == "blocks" else _junction)(
                sheet, plan.keys(plan.element(name)), plan, shape
            )
    signals = {name: end for name, end in plan.signals.items() if detailed and end.element in shapes}
    for name, end in signals.items():
        paint_signal(sheet, plan, end, colours.ACCENT if ("signals", name) in chosen else colours.RED)
    for name, line in train_bodies(plan):
        if plan.trains[name].element in shapes:
            paint_train(sheet, line, colours.ACCENT if ("trains", name) in chosen else colours.INK, name)
    for problem in bench.verdict.problems[::-1]:
        for spot in problem.spots:
            if overlap(room, (*spot, *spot)):
                sheet.badge(spot, problem.fatal)
    if len(chosen) == 1 and (thing := bench.selection[0]).section in PORTS and thing.name in shapes:
        _handles(sheet, shapes[thing.name])
    if detailed:
        write_names(sheet, plan, shapes, signals)
    write_captions(sheet, plan, chosen)


def _handles(sheet: Sheet, shape: Shape) -> None:
    for corner in handles(shape):
        sheet.square(corner, 4, colours.ACCENT, colours.PANEL)
    for port, line in shape.ways_out.items() if sheet.lens.zoom >= _DETAIL else ():
        places = (shifted(at(line[::-1], 0.3), (0, side / sheet.lens.zoom)) for side in (-14, 14))
        sheet.label(places, port, colours.ACCENT, 11)


def handles(shape: Shape) -> list[Point]:
    return [point for line in shape.lines for point in line[shape.section != "blocks" :]]


def paint_ghosts(sheet: Sheet, shapes: Iterable[Shape]) -> None:
    sheet.lines(_lines(shapes), colours.ACCENT, sheet.track)


def paint_signal(sheet: Sheet, plan: Plan, end: Port, colour: str) -> None:
    foot, lamp = mast(plan, end)
    x, y = heading(foot, lamp)
    sheet.lines(
        [(foot, lamp), (shifted(foot, (-y, x), 0.35), shifted(foot, (y, -x), 0.35))], colours.MUTED, 1.5
    )
    sheet.dot(lamp, min(6.0, 0.38 * sheet.lens.zoom), colour, colour)
    sheet.reserve(foot, lamp, 3)


def paint_train(sheet: Sheet, line: Polyline, colour: str, name: str = "") -> None:
    length, width = extent(line), sheet.track * 2.4
    tip = min(length / 2, width / sheet.lens.zoom)
    sheet.lines([part(line, 0, length - tip)], colour, width)
    half = width / 2 / sheet.lens.zoom
    sheet.polygon(
        (beside(line, length - tip, half), line[-1], beside(line, length - tip, -half)), colour, colour
    )
    if name and sheet.lens.zoom >= _DETAIL:
        sheet.tag(at(line, length - tip - (3.6 * len(name) + 9) / sheet.lens.zoom), name, colour)


def _lines(shapes: Iterable[Shape]) -> Iterable[Polyline]:
    return (line for shape in shapes for line in shape.lines)


def _grid(sheet: Sheet, box: Box) -> None:
    """One row of dots is drawn, and stamped for each."""
    step = next(step for step in (3**n for n in range(20)) if step * sheet.lens.zoom >= _DOTS_APART)
    xs, ys = (range(ceil(box[n] / step) * step, ceil(box[n + 2]), step) for n in (0, 1))
    dots = QPixmap(ceil(sheet.lens.pixel(box[2:]).x()), 2)
    dots.fill(QColor(colours.PANEL))
    with QPainter(dots) as painter:
        for x in xs:
            painter.fillRect(round(sheet.lens.pixel((x, 0)).x()) - 1, 0, 2, 2, QColor(colours.BORDER))
    for y in ys:
        sheet.painter.drawPixmap(0, round(sheet.lens.pixel((0, y)).y()) - 1, dots)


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


def _block(sheet: Sheet, keys: Mapping[str, Any], plan: Plan, shape: Shape) -> None:
    total = extent(line := shape.lines[0])
    if isinstance(platform := keys.get("platform"), list) and len(platform) == 2:
        length = plan.metres(keys.get("length")) or 1.0
        low, high = (min(total, total * (plan.metres(edge) or 0) / length) for edge in platform)
        sheet.lines([tuple(shifted(p, (0, 0.5)) for p in part(line, low, high))], colours.FAINT, sheet.track)
    if way := shape.ways_out.get(fold(str(keys.get("one_way")))):
        wings = (beside(way, total / 2 - 0.6, side) for side in (0.5, -0.5))
        sheet.lines([(next(wings), at(way, total / 2), next(wings))], colours.MUTED, 2)


def _junction(sheet: Sheet, keys: Mapping[str, Any], plan: Plan, shape: Shape) -> None:
    for one, other in _SLIPS.get(fold(str(keys.get("kind"))), ()) if shape.section == "crossings" else ():
        sheet.lines([(at(shape.lines[one], 1.5), at(shape.lines[other], 1.5))], colours.MUTED, 2)
