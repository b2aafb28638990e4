"""The parts that a report is made of. HTML and PDF each know how to show them."""

from collections.abc import Sequence
from dataclasses import field
from typing import Literal, NamedTuple

from stellwerk.model.value import value

INK, MUTED, RULE, WASH, ACCENT, BAD = "#1b2430", "#5b6675", "#c9d0d9", "#f1f4f8", "#17607f", "#b3261e"
WIDTH = 510  # of a page's text, in points

Point = tuple[float, float]  # from the top left


class Stroke(NamedTuple):
    points: Sequence[Point]
    colour: str
    width: float
    dashed: bool = False


class Patch(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    colour: str


class Label(NamedTuple):
    x: float
    y: float  # of the baseline
    text: str
    size: float = 7.5
    colour: str = MUTED
    anchor: Literal["start", "middle", "end"] = "middle"
    upright: bool = False  # read from the bottom up


@value
class Drawing:
    caption: str
    height: float
    shapes: list[Stroke | Patch | Label] = field(default_factory=list)


class Tile(NamedTuple):
    value: str
    caption: str
    bad: bool = False


@value
class Tiles:
    tiles: Sequence[Tile]


class Column(NamedTuple):
    head: str
    width: float = 1.0  # relative to the others
    numeric: bool = True


@value
class Table:
    columns: Sequence[Column]
    rows: Sequence[Sequence[str]]
    summed: bool = False  # the last row is of all the others


@value
class Text:
    text: str
    style: Literal["title", "heading", "caption", "body", "note"] = "body"


Part = Text | Tiles | Table | Drawing


class Document(NamedTuple):
    title: str
    parts: Sequence[Part]


def printable(text: str) -> str:
    """Control characters and lone surrogates become their escapes."""
    return "".join(c if c.isprintable() else " " if c.isspace() else ascii(c)[1:-1] for c in text)
