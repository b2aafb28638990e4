"""A report as one HTML file, which needs no other file and runs no script."""

from html import escape
from pathlib import Path

from stellwerk.language import language
from stellwerk.report import document as doc
from stellwerk.report.document import Document, Drawing, Label, Part, Patch, Stroke, Table, Text, Tiles

_TAGS = {"title": "h1", "heading": "h2", "caption": "h3"}
_STYLE = f"""
@page {{ size: A4; margin: 15mm; }}
body {{ font: 15px/1.45 system-ui, "DejaVu Sans", sans-serif; color: {doc.INK}; background: #fff;
  max-width: 56em; margin: 2.5em auto; padding: 0 1em; overflow-wrap: anywhere; print-color-adjust: exact; }}
h1 {{ font-size: 1.9em; margin: 0; }}
h2 {{ font-size: 1.3em; color: {doc.ACCENT}; margin: 1.7em 0 .4em; border-bottom: 2px solid; }}
h3, figcaption {{ font-size: 1em; font-weight: bold; margin: 1.2em 0 .3em; }}
h2, h3, .note {{ break-after: avoid; }}
p {{ margin: .4em 0; }}
.note {{ color: {doc.MUTED}; font-size: .92em; }}
.tiles {{ display: flex; flex-wrap: wrap; gap: .6em; margin: 1.2em 0; }}
.tiles div {{ flex: 1 0 8em; background: {doc.WASH}; color: {doc.MUTED}; padding: .7em .4em;
  text-align: center; font-size: .9em; }}
.tiles b {{ display: block; font-size: 1.8em; color: {doc.INK}; }}
.tiles .bad b {{ color: {doc.BAD}; }}
table {{ width: 100%; border-collapse: collapse; table-layout: fixed; margin: .6em 0; font-size: .93em; }}
th, td {{ text-align: left; vertical-align: top; padding: .25em .6em; border-bottom: 1px solid {doc.RULE}; }}
th {{ background: {doc.WASH}; }}
.n {{ text-align: right; font-variant-numeric: tabular-nums; }}
.summed tbody tr:last-child {{ font-weight: bold; }}
figure, tr {{ margin: 0; break-inside: avoid; }}
svg {{ width: 100%; }}
polyline {{ fill: none; stroke-linejoin: round; }}
@media print {{ body {{ font-size: 9pt; margin: 0; padding: 0; max-width: none; }} }}
"""


def write_html(document: Document, path: Path) -> None:
    head = (
        f'<!DOCTYPE html>\n<html lang="{language()}">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{_plain(document.title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>"
    )
    path.write_text("\n".join((head, *map(_part, document.parts), "</body>\n</html>\n")), encoding="utf-8")


def _plain(text: str) -> str:
    return escape(doc.printable(text))


def _part(part: Part) -> str:
    match part:
        case Text(text, style):
            tag = _TAGS.get(style, "p")
            return f'<{tag} class="{style}">{_plain(text)}</{tag}>'
        case Tiles(tiles):
            each = (f'<div class="{"bad" * bad}"><b>{_plain(v)}</b> {_plain(c)}</div>' for v, c, bad in tiles)
            return f'<div class="tiles">{"".join(each)}</div>'
        case Table():
            return _table(part)
        case Drawing(caption, height, shapes):
            box = f'viewBox="0 0 {doc.WIDTH} {height:.0f}" role="img" aria-label="{_plain(caption)}"'
            inside = "\n".join(map(_shape, shapes))
            return f"<figure><figcaption>{_plain(caption)}</figcaption><svg {box}>\n{inside}\n</svg></figure>"


def _table(table: Table) -> str:
    whole = sum(column.width for column in table.columns)
    kinds = [' class="n"' * column.numeric for column in table.columns]
    heads = (
        f'<th{kind} style="width: {column.width / whole:.1%}">{_plain(column.head)}</th>'
        for kind, column in zip(kinds, table.columns, strict=True)
    )
    rows = (
        "".join(f"<td{k}>{_plain(c)}</td>" for k, c in zip(kinds, row, strict=True)) for row in table.rows
    )
    head, body = f"<thead><tr>{''.join(heads)}</tr></thead>", "".join(f"<tr>{row}</tr>\n" for row in rows)
    return f'<table class="{"summed" * table.summed}">{head}<tbody>\n{body}</tbody></table>'


def _shape(shape: Stroke | Patch | Label) -> str:
    match shape:
        case Stroke(points, colour, width, dashed):
            way, dashes = " ".join(f"{x:.1f},{y:.1f}" for x, y in points), ' stroke-dasharray="3 2"' * dashed
            return f'<polyline points="{way}" stroke="{colour}" stroke-width="{width}"{dashes}/>'
        case Patch(x, y, width, height, colour):
            return (
                f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" fill="{colour}"/>'
            )
        case Label(x, y, text, size, colour, anchor, upright):
            place = f'transform="translate({x:.1f} {y:.1f}){" rotate(-90)" * upright}" text-anchor="{anchor}"'
            return f'<text {place} font-size="{size}" fill="{colour}">{_plain(text)}</text>'
