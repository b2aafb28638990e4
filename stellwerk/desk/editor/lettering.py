"""Writes the names on the plan. One that finds no room is left out until the plan is zoomed in."""

from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise

from stellwerk.desk import colours
from stellwerk.desk.editor.figures import mast
from stellwerk.desk.editor.sheet import Sheet
from stellwerk.editing.lines import at, heading, shifted, steps
from stellwerk.editing.plan import Plan, Thing
from stellwerk.editing.shapes import Shape
from stellwerk.model.panel import Point, Polyline
from stellwerk.model.track import Port

_LETTER = 7  # pixels, roughly
_ABOVE = 15  # pixels


def write_captions(sheet: Sheet, plan: Plan, chosen: Collection[Thing]) -> None:
    size = 16 if sheet.lens.zoom > 10 else 13
    for name, caption in plan.captions.items():
        colour = colours.ACCENT if Thing("captions", name) in chosen else colours.INK
        places = (shifted(caption.at, (0, -up), 1 / sheet.lens.zoom) for up in (0, 6, 12))
        sheet.label(places, caption.text, colour, size, bold=True)


def write_names(sheet: Sheet, plan: Plan, shapes: Mapping[str, Shape], signals: Mapping[str, Port]) -> None:
    zoom = sheet.lens.zoom
    size = 12 if zoom > 10 else 11
    for name, shape in shapes.items():
        if shape.section == "blocks":
            piece = max(pairwise(shape.lines[0]), key=lambda ends: steps(*ends) * (1 + 2 * _level(ends)))
            length = plan.metres(plan.keys(Thing("blocks", name)).get("length"))
            texts = (
                [f"{name} · {length:.0f} m"]
                if length and steps(*piece) * zoom > _LETTER * len(name) + 80
                else []
            )
            any(sheet.label(_beside(piece, text, zoom), text, colours.INK, size) for text in (*texts, name))
    for name, shape in shapes.items():
        if shape.section != "blocks":
            up = -_ABOVE if sum(heading(*line[:2])[1] for line in shape.lines) > -0.1 else _ABOVE
            aside = ((0, up), (-16, up), (16, up), (0, -up))
            sheet.label((shifted(shape.centre, by, 1 / zoom) for by in aside), name, colours.MUTED, 11)
    for name, end in signals.items() if zoom > 10 else ():
        sheet.label(_by_the_mast(*mast(plan, end), name, zoom), name, colours.MUTED, 10)


def _by_the_mast(foot: Point, lamp: Point, text: str, zoom: float) -> Iterator[Point]:
    """Behind its foot, or else on the side that is away from the track."""
    x, y = heading(foot, lamp)
    across = _LETTER * len(text) / 2 + 7
    yield shifted(foot, (x * across, y * _ABOVE), -1 / zoom)
    yield shifted(lamp, (-y * across, x * _ABOVE), 1 / zoom)


def _level(piece: Polyline) -> bool:
    return piece[0][1] == piece[1][1]


def _beside(piece: Polyline, text: str, zoom: float) -> Iterator[Point]:
    across = _LETTER * len(text) / 2 + 14
    sides = ((0, -_ABOVE), (0, _ABOVE + 2)) if _level(piece) else ((across, 0), (-across, 0))
    for side in sides:
        for share in (0.5, 0.62, 0.38):
            yield shifted(at(piece, steps(*piece) * share), side, 1 / zoom)
