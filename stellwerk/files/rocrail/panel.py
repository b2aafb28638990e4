"""The drawing as the lines of a ``panel`` section."""

from collections.abc import Iterator, Sequence

from stellwerk.files.quoting import quoted
from stellwerk.files.rocrail.joints import Tip
from stellwerk.files.rocrail.network import Network, straightened
from stellwerk.files.rocrail.sheet import Part, Sheet
from stellwerk.model.panel import Point
from stellwerk.model.track import JunctionKind


def panel_lines(sheet: Sheet, network: Network) -> Iterator[str]:
    legs = network.legs
    blocks = {p.name: legs[Tip(p, "a")][::-1] + legs[Tip(p, "b")] for p in sheet.parts if p.is_block}
    blocks |= {section.name: section.line for section in network.sections}
    junctions = [part for part in sheet.parts if part.is_junction]
    sections = {
        "blocks": [f"{quoted(name)}: {_line(straightened(line))}" for name, line in blocks.items()],
        "points": [_junction(p, network) for p in junctions if p.shape.kind is JunctionKind.POINTS],
        "crossings": [_junction(p, network) for p in junctions if p.shape.kind is not JunctionKind.POINTS],
        "captions": [f"- {{text: {quoted(c.text)}, at: {_place(c.at)}}}" for c in sheet.captions],
    }
    for key, entries in sections.items():
        if entries:
            yield f"{key}:"
            yield from (f"  {entry}" for entry in entries)


def _junction(part: Part, network: Network) -> str:
    legs = {port: network.legs[Tip(part, port)] for port in part.shape.ends}
    centre = next(iter(legs.values()))[0]
    keys = (f"{port}: {_line(leg[1:]) if len(leg) > 2 else _place(leg[1])}" for port, leg in legs.items())
    return f"{quoted(part.name)}: {{centre: {_place(centre)}, {', '.join(keys)}}}"


def _line(line: Sequence[Point]) -> str:
    return f"[{', '.join(map(_place, line))}]"


def _place(point: Point) -> str:
    return f"[{round(point[0], 2) + 0:.12g}, {round(point[1], 2) + 0:.12g}]"
