"""Writes a sensor's input into the user's layout file."""

from dataclasses import replace
from pathlib import Path

from stellwerk.files.atomic import save_with_backup
from stellwerk.files.document import Document
from stellwerk.files.editing import with_value
from stellwerk.files.encoding import encoded_like
from stellwerk.files.layout import read_layout
from stellwerk.files.layout_conflicts import at_one_joint, line_of
from stellwerk.files.quoting import input_text
from stellwerk.files.shipped import is_shipped
from stellwerk.files.text import read_bytes
from stellwerk.model.errors import UserError, did_you_mean
from stellwerk.model.layout import Layout
from stellwerk.model.wiring import Input


def bind_input(path: Path, sensor: str, wire: Input, *, take_over: bool = False) -> None:
    """Raises UserError and changes nothing unless the result loads.

    With ``take_over``, a sensor that has the wire now loses it; otherwise that is a conflict.
    """
    if is_shipped(path):
        raise UserError(f"{path} ships with Stellwerk. Copy it to a folder of your own, and open the copy.")
    before = Document.read(path)
    layout = read_layout(before)
    if sensor not in layout.sensors:
        raise UserError(f'{path}: there is no sensor "{sensor}".{did_you_mean(sensor, layout.sensors)}')
    changes = _changes(layout, sensor, wire, take_over)
    tangled = UserError(
        f'{path}, line {before.line(("sensors", sensor))}: "{sensor}" shares text with other entries '
        f"through an anchor. Write input: {input_text(wire)} there by hand."
    )
    after = before
    try:
        for name, new in changes.items():
            text = with_value(after, ("sensors", name), "input", input_text(new) if new else "null")
            after = Document(text, before.name)
    except (KeyError, UserError) as error:
        raise tangled from error
    wanted = {name: replace(s, input=changes.get(name, s.input)) for name, s in layout.sensors.items()}
    if read_layout(after).sensors != wanted:
        raise tangled
    if wanted != layout.sensors:
        save_with_backup(path, encoded_like(read_bytes(path), after.text))


def _changes(layout: Layout, name: str, wire: Input, take_over: bool) -> dict[str, Input | None]:
    """A barrier that two blocks share keeps one input under both of its names."""
    sensor = layout.sensors[name]
    changes: dict[str, Input | None] = {name: wire}
    for other in layout.sensors.values():
        if other is sensor or not other.input:
            continue
        same_line = line_of(other.input) == line_of(wire)
        if at_one_joint(sensor, other, layout.track) and (same_line or other.input == sensor.input):
            changes[other.name] = wire
        elif same_line and take_over:
            changes[other.name] = None
    return changes
