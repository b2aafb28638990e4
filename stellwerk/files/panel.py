"""The ``panel`` section of a layout file."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from stellwerk.files.document import Document
from stellwerk.files.schema import Entry, top_value, validate_keys
from stellwerk.files.text import fold
from stellwerk.files.values import Name, Number, listed
from stellwerk.model.panel import Caption, Panel, Polyline
from stellwerk.model.track import Port, Track


def _one_point_or_many(value: Any) -> Any:
    return [value] if isinstance(value, list) and value and isinstance(value[0], str) else value


OnePointOrMany = BeforeValidator(_one_point_or_many)
_Point = tuple[Number, Number]
_Line = Annotated[tuple[_Point, ...], Field(min_length=1), OnePointOrMany]


class CaptionEntry(Entry):
    text: Name
    at: _Point


class PanelEntry(Entry):
    blocks: dict[Name, _Line] = Field(default_factory=dict)
    points: dict[Name, dict[str, _Line]] = Field(default_factory=dict)
    crossings: dict[Name, dict[str, _Line]] = Field(default_factory=dict)
    captions: tuple[CaptionEntry, ...] = ()


class PanelPart(Entry):
    panel: PanelEntry


def read_panel(track: Track, document: Document) -> Panel | None:
    """Raises UserError unless the panel, if there is one, shows the whole track."""
    if not (section := top_value(document, "panel")):
        return None
    entry = validate_keys(document, PanelPart, {"panel": section}, None).panel
    for name, line in entry.blocks.items():
        where = ("panel", "blocks", name)
        if name not in track.blocks:
            document.unknown(where, name, track.blocks, f'the panel draws "{name}", which is no block.')
        elif len(set(line)) < 2:
            document.problem(where, f'the line of "{name}" needs at least two different points.')
    legs: dict[Port, Polyline] = {}
    for section, drawn in (("points", entry.points), ("crossings", entry.crossings)):
        for name, typed in drawn.items():
            where = ("panel", section, name)
            lines = {fold(key): line for key, line in typed.items()}
            if name not in track.junctions:
                cause = f'the panel draws "{name}", which is not among the {section}.'
                document.unknown(where, name, track.junctions, cause)
                continue
            ports = track.junctions[name].ports
            if set(lines) != {"centre", *ports} or len(lines) < len(typed):
                document.problem(where, f'the drawing of "{name}" needs exactly centre, {", ".join(ports)}.')
            elif any(lines[port][0] == lines["centre"][0] for port in ports):
                document.problem(where, f'a leg of "{name}" must lead away from its centre.')
            else:
                legs |= {Port(name, port): (lines["centre"][0], *lines[port]) for port in ports}
    document.raise_problems()
    shown = {*entry.blocks, *entry.points, *entry.crossings}
    if missing := [name for name in track.elements if name not in shown]:
        document.problem(["panel"], f"the panel leaves out {listed(missing)}.")
        document.raise_problems()
    return Panel(dict(entry.blocks), legs, tuple(Caption(c.text, c.at) for c in entry.captions))
