"""Turns the tiles, and sets all levels out on one sheet."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from math import sqrt
from typing import NamedTuple

from stellwerk.files.rocrail.nodes import Node
from stellwerk.files.rocrail.remarks import Remarks
from stellwerk.files.rocrail.shapes import CELL, HALF, End, Shape, Tile, tile_of
from stellwerk.model.panel import Caption, Point
from stellwerk.model.track import JunctionKind
from stellwerk.model.value import entity

Cell = tuple[int, int]

_TAGS = ("bk", "sb", "seltab", "sw", "fb", "sg", "tk", "co")  # where two overlap, the earlier one counts
_TURNS = {"north": 1, "east": 2, "south": 3}  # anticlockwise
_FURTHEST = 10_000  # cells
_GAP = 4  # cells between levels
_ASPECT = 2.0
_PICTURES = (".png", ".jpg", ".jpeg", ".gif", ".svg", ".bmp", ".xpm")


@entity
class Part:
    """One piece of track on a tile, where it lies on the sheet."""

    node: Node
    shape: Shape
    name: str = ""
    invented: bool = False  # plain track that was made a block

    @property
    def is_block(self) -> bool:
        return self.shape.kind == "block"

    @property
    def is_junction(self) -> bool:
        return isinstance(self.shape.kind, JunctionKind)

    @property
    def is_element(self) -> bool:
        return self.is_block or self.is_junction

    def is_a(self, tag: str, kind: str) -> bool:
        return self.node.tag == tag and self.node.word("type") == kind


@dataclass
class Sheet:
    parts: list[Part] = field(default_factory=list)
    captions: list[Caption] = field(default_factory=list)
    taken: set[Cell] = field(default_factory=set)


class _Placed(NamedTuple):
    node: Node
    tile: Tile
    turns: int
    x: int
    y: int

    def cells(self) -> Iterator[Cell]:
        width, height = self.tile[:2][:: -1 if self.turns % 2 else 1]
        return ((self.x + dx, self.y + dy) for dx in range(width) for dy in range(height))

    def point(self, point: Point) -> Point:
        (x, y), (width, height) = point, self.tile[:2]
        for _ in range(self.turns):
            x, y, width, height = y, width * CELL - x, height, width
        return (self.x * CELL + x, self.y * CELL + y)

    def end(self, end: End) -> End:
        dx, dy = end.out
        for _ in range(self.turns):
            dx, dy = dy, -dx
        return End(self.point(end.at), (dx, dy), self.point(end.drawn), end.also and self.point(end.also))

    def parts(self) -> Iterator[Part]:
        for shape in self.tile.shapes:
            ends = {port: self.end(end) for port, end in shape.ends.items()}
            yield Part(self.node, replace(shape, ends=ends, centre=self.point(shape.centre)))


def lay_out(plan: Node, remarks: Remarks, split_slips: bool) -> Sheet:
    levels = _levels(plan, remarks, split_slips)
    titles = {level.whole("z"): level.name("title") for level in plan.entries("zlevel")}
    sheet, shifts = Sheet(), {}
    boxes = {z: _bounds(tiles) for z, tiles in levels.items()}
    for z, (x, y) in _corners(boxes).items():
        left, top, right, _ = boxes[z]
        shifts[z] = dx, dy = x - left, y - top
        for placed in levels[z]:
            moved = placed._replace(x=placed.x + dx, y=placed.y + dy)
            cells = set(moved.cells())
            if placed.tile.shapes[0].kind == "plain" and cells <= sheet.taken:
                remarks.note(
                    "These lie under another tile, and are no part of the track: {}.", label(placed.node)
                )
                continue
            sheet.taken |= cells
            sheet.parts += moved.parts()
        if len(levels) > 1:
            at = (x * CELL + (right - left) * HALF, (y - 1.5) * CELL)
            sheet.captions.append(Caption(titles.get(z) or f"Level {z}", at))
    for node in plan.entries("tx"):
        if (z := node.whole("z")) in boxes and (caption := _caption(node, boxes[z], shifts[z])):
            sheet.captions.append(caption)
        elif node.flag("show", True) and node.name("text"):
            remarks.note(
                "Texts that change, are pictures or lie far from the track are left out: {}.", label(node)
            )
    return sheet


def label(node: Node) -> str:
    return node.id or f"{node.tag} at {node.whole('x')}, {node.whole('y')}"


def _levels(plan: Node, remarks: Remarks, split_slips: bool) -> dict[int, list[_Placed]]:
    """Only those with track, and not a page of buttons or lamps."""
    levels: dict[int, list[_Placed]] = defaultdict(list)
    for node in sorted(plan.entries(*_TAGS), key=lambda node: _TAGS.index(node.tag)):
        x, y = node.whole("x"), node.whole("y")
        if not node.flag("show", True) or max(abs(x), abs(y)) > _FURTHEST:
            if node.tag not in ("fb", "sg", "co"):
                remarks.note("These are hidden or off the page, and are left out: {}.", label(node))
        elif tile := tile_of(node, split_slips):
            levels[node.whole("z")].append(_Placed(node, tile, _TURNS.get(node.word("ori"), 0), x, y))
        else:
            remarks.note("Accessories that carry no track are left out: {}.", label(node))
    return {z: levels[z] for z in sorted(levels) if any(map(_is_track, levels[z]))}


def _is_track(placed: _Placed) -> bool:
    return placed.node.tag not in ("fb", "sg", "co")


def _bounds(tiles: list[_Placed]) -> tuple[int, int, int, int]:
    xs, ys = zip(
        *(cell for placed in tiles if placed.node.tag != "co" for cell in placed.cells()), strict=True
    )
    return min(xs), min(ys), max(xs) + 1, max(ys) + 1


def _corners(boxes: dict[int, tuple[int, int, int, int]]) -> dict[int, Cell]:
    """Side by side, in rows that fill a screen."""
    sizes = {z: (right - left + _GAP, bottom - top + _GAP) for z, (left, top, right, bottom) in boxes.items()}
    page = sqrt(_ASPECT * sum(width * height for width, height in sizes.values())) * 1.2
    corners: dict[int, Cell] = {}
    x = y = below = 0
    for z, (width, height) in sizes.items():
        if x and x + width > page:
            x, y = 0, below
        corners[z] = (x, y)
        x, below = x + width, max(below, y + height)
    return corners


def _caption(node: Node, box: tuple[int, int, int, int], shift: Cell) -> Caption | None:
    text, x, y = " ".join(node.name("text").split()), node.whole("x"), node.whole("y")
    live = "%" in text or node.flag("html") or node.flag("clock") or text.lower().endswith(_PICTURES)
    near = box[0] - _GAP <= x < box[2] + _GAP and box[1] - _GAP <= y < box[3] + _GAP
    if not text or live or not near or not node.flag("show", True):
        return None
    width = min(max(node.whole("cx"), 1) * CELL, len(text) + 1)
    return Caption(text, ((x + shift[0]) * CELL + width / 2, (y + shift[1]) * CELL + HALF))
