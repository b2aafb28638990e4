"""The layout as it is published: a layout file in JSON, with only what a panel draws.

It is built key by key, so the hardware, a login and the file's comments cannot slip in.
"""

import re
from typing import Any
from zlib import crc32

from stellwerk.files.document import Document
from stellwerk.files.layout import read_layout
from stellwerk.model.errors import UserError
from stellwerk.model.layout import Layout
from stellwerk.model.panel import Panel
from stellwerk.model.track import Block, Junction, JunctionKind
from stellwerk.model.units import MetresPerSecond, to_kmh
from stellwerk.runtime.displays.topics import payload

_ONLY_ESCAPED_IN_YAML = re.compile("[\x7f-\x9f\u00a0\u2028\u2029\ufeff\ufffe\uffff]")


def layout_payload(layout: Layout) -> bytes:
    track = layout.track
    sections = {
        "format": 1,
        "name": layout.name,
        "settings": {"signalling": layout.settings.signalling},
        "blocks": {name: _block(block) for name, block in track.blocks.items()},
        "points": {n: _junction(j) for n, j in track.junctions.items() if _section(j) == "points"},
        "crossings": {n: _junction(j) for n, j in track.junctions.items() if _section(j) == "crossings"},
        "links": list({frozenset(p): sorted(map(str, p)) for p in track.links.items()}.values()),
        "signals": {name: {"at": str(signal.at)} for name, signal in layout.signals.items()},
        "sensors": {
            name: {"at": str(sensor.at), "counts": sensor.counts} if sensor.at else {"covers": sensor.covers}
            for name, sensor in layout.reporting.items()
        },
        "uncouplers": {name: {"at": str(u.at), "inset": u.inset} for name, u in layout.uncouplers.items()},
        "panel": layout.panel and _panel(layout, layout.panel),
    }
    text = payload({key: value for key, value in sections.items() if value}).decode()
    return _ONLY_ESCAPED_IN_YAML.sub(lambda found: f"\\u{ord(found[0]):04x}", text).encode()


def layout_id(raw: bytes) -> str:
    """By which a state names the layout that it belongs to."""
    return f"{crc32(raw):08x}"


def parse_layout(raw: bytes) -> Layout:
    """Raises ValueError."""
    try:
        return read_layout(Document(raw.decode(), "the published layout"))
    except UserError as error:
        raise ValueError(str(error)) from None


def _kmh(speed: MetresPerSecond) -> float:
    return round(to_kmh(speed), 6)


def _section(junction: Junction) -> str:
    return "points" if junction.kind is JunctionKind.POINTS else "crossings"


def _block(block: Block) -> dict[str, Any]:
    optional = {key: getattr(block, key) for key in ("station", "platform", "one_way", "neighbour")}
    given = {key: value for key, value in optional.items() if value is not None}
    return {"length": block.length, "speed": _kmh(block.speed), "stop": block.stop, **given}


def _junction(junction: Junction) -> dict[str, Any]:
    speeds = {"speed": _kmh(junction.speed), "diverging_speed": _kmh(junction.diverging_speed)}
    kind = {} if junction.kind is JunctionKind.POINTS else {"kind": junction.kind}
    return {"length": junction.length, **speeds, **kind}


def _panel(layout: Layout, panel: Panel) -> dict[str, Any]:
    drawn: dict[str, Any] = {"blocks": dict(panel.blocks), "points": {}, "crossings": {}}
    for port, (centre, *leg) in panel.legs.items():
        section = drawn[_section(layout.track.junctions[port.element])]
        section.setdefault(port.element, {"centre": centre})[port.name] = leg
    return drawn | {"captions": [{"text": caption.text, "at": caption.at} for caption in panel.captions]}
