"""A report as a PDF of A4 pages."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

from reportlab import platypus, rl_config
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFError, TTFont
from reportlab.pdfgen.canvas import Canvas

from stellwerk.language import language, tr
from stellwerk.report import document as doc
from stellwerk.report.document import Document, Drawing, Label, Part, Patch, Stroke, Table, Text, Tiles

_MARGIN = (A4[0] - doc.WIDTH) / 2
_FRAME_PADDING = 6
_PLAIN, _BOLD = "Report", "Report-Bold"
_FONT_FOLDERS = ("/usr/share/fonts/truetype/dejavu", "/usr/share/fonts/dejavu-sans-fonts")
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"fontName": _BOLD, "fontSize": 18, "leading": 23, "spaceAfter": 2},
    "heading": {"fontName": _BOLD, "fontSize": 12, "leading": 17, "spaceBefore": 15, "textColor": doc.ACCENT},
    "caption": {"fontName": _BOLD, "spaceBefore": 8, "spaceAfter": 2},
    "body": {"spaceAfter": 2},
    "note": {"textColor": doc.MUTED, "fontSize": 8, "spaceAfter": 2},
    "cell": {"fontSize": 8, "leading": 10},
}


def write_pdf(document: Document, path: Path, page_begun: Callable[[], None]) -> None:
    def footer(canvas: Canvas, _: object) -> None:
        page_begun()
        _label(canvas, Label(_MARGIN, -24, document.title[:90], anchor="start"))
        _label(canvas, Label(A4[0] - _MARGIN, -24, tr("Page {n}", n=canvas.getPageNumber()), anchor="end"))

    side, title = _MARGIN - _FRAME_PADDING, doc.printable(document.title)
    margins: dict[str, Any] = {"leftMargin": side, "rightMargin": side, "topMargin": 34, "bottomMargin": 36}
    pages = platypus.SimpleDocTemplate(
        str(path),
        pagesize=A4,
        title=title,
        author="",
        subject="",
        creator="Stellwerk",
        lang=language(),
        **margins,
    )
    story = [flowable for part in document.parts for flowable in _flowables(part)]
    pages.build(story, onFirstPage=footer, onLaterPages=footer)


@cache
def _letters() -> frozenset[int]:
    """Registers DejaVu Sans, or else the smaller font that comes with ReportLab, and gives what it has."""
    rl_config.TTFSearchPath = [*rl_config.TTFSearchPath, *_FONT_FOLDERS]
    fonts = TTFont(_PLAIN, "Vera.ttf"), TTFont(_BOLD, "VeraBd.ttf")
    with suppress(TTFError):
        fonts = TTFont(_PLAIN, "DejaVuSans.ttf"), TTFont(_BOLD, "DejaVuSans-Bold.ttf")
    for font in fonts:
        pdfmetrics.registerFont(font)
    return frozenset(fonts[0].face.charToGlyph)


def _plain(text: str) -> str:
    """A letter that the font lacks becomes its escape, so that names stay distinct."""
    letters = _letters()
    return "".join(c if ord(c) in letters else ascii(c)[1:-1] for c in doc.printable(text))


def _paragraph(text: str, style: str, **changes: Any) -> platypus.Paragraph:
    base: dict[str, Any] = {"fontName": _PLAIN, "fontSize": 8.5, "leading": 11.5, "textColor": doc.INK}
    return platypus.Paragraph(escape(_plain(text)), ParagraphStyle(style, **base | _STYLES[style] | changes))


def _flowables(part: Part) -> Iterator[platypus.Flowable]:
    match part:
        case Text(text, style):
            yield _paragraph(text, style, keepWithNext=style != "body")
        case Tiles():
            yield _tiles(part)
        case Table():
            yield _table(part)
        case Drawing():
            yield _paragraph(part.caption, "caption", keepWithNext=True)
            yield _Picture(part)


def _tiles(part: Tiles) -> platypus.Table:
    values = [
        _paragraph(
            value, "title", fontSize=14, leading=18, alignment=1, textColor=doc.BAD if bad else doc.INK
        )
        for value, _, bad in part.tiles
    ]
    captions = [_paragraph(tile.caption, "note", alignment=1, fontSize=7.5, leading=9) for tile in part.tiles]
    style: list[Any] = [
        ("BACKGROUND", (0, 0), (-1, -1), doc.WASH),
        ("LINEAFTER", (0, 0), (-2, -1), 5, "#ffffff"),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("TOPPADDING", (0, 0), (-1, 0), 8),
        ("TOPPADDING", (0, 1), (-1, 1), 0),
        ("BOTTOMPADDING", (0, 1), (-1, 1), 8),
    ]
    return platypus.Table([values, captions], doc.WIDTH / len(values), style=style, spaceBefore=8)


def _table(table: Table) -> platypus.Table:
    rows = [[column.head for column in table.columns], *table.rows]
    bold = {0, len(table.rows) * table.summed}
    cells = [
        [
            _paragraph(text, "cell", alignment=2 * column.numeric, fontName=_BOLD if n in bold else _PLAIN)
            for text, column in zip(row, table.columns, strict=True)
        ]
        for n, row in enumerate(rows)
    ]
    style: list[Any] = [
        ("BACKGROUND", (0, 0), (-1, 0), doc.WASH),
        ("LINEBELOW", (0, 0), (-1, -1), 0.4, doc.RULE),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("TOPPADDING", (0, 0), (-1, -1), 2),
        ("BOTTOMPADDING", (0, 0), (-1, -1), 2),
    ]
    whole = sum(column.width for column in table.columns)
    widths = [doc.WIDTH * column.width / whole for column in table.columns]
    return platypus.Table(cells, widths, style=style, repeatRows=1, splitInRow=1, spaceBefore=3, spaceAfter=4)


class _Picture(platypus.Flowable):
    def __init__(self, drawing: Drawing) -> None:
        super().__init__()
        self._shapes, self.width, self.height = drawing.shapes, doc.WIDTH, drawing.height

    def draw(self) -> None:
        """From the top left, so every y is negated."""
        canvas = self.canv
        canvas.translate(0, self.height)
        canvas.setLineJoin(1)
        for shape in self._shapes:
            match shape:
                case Stroke(points, colour, width, dashed):
                    canvas.setStrokeColor(colour)
                    canvas.setLineWidth(width)
                    canvas.setDash([3, 2] if dashed else [])
                    way = canvas.beginPath()
                    for n, (x, y) in enumerate(points):
                        (way.lineTo if n else way.moveTo)(round(x, 1), round(-y, 1))
                    canvas.drawPath(way)
                case Patch(x, y, width, height, colour) if height:
                    canvas.setFillColor(colour)
                    canvas.rect(x, -y, width, -height, stroke=0, fill=1)
                case Label():
                    _label(canvas, shape)


def _label(canvas: Canvas, label: Label) -> None:
    text = _plain(label.text)
    canvas.saveState()
    canvas.translate(label.x, -label.y)
    canvas.rotate(90 * label.upright)
    canvas.setFont(_PLAIN, label.size)
    canvas.setFillColor(label.colour)
    draw = {"start": canvas.drawString, "middle": canvas.drawCentredString, "end": canvas.drawRightString}
    draw[label.anchor](0, 0, text)
    canvas.restoreState()
