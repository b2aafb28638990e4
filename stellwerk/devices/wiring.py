"""Whether a layout's wiring is one that a z21 alone can work."""

from collections.abc import Iterator

from stellwerk.model.errors import UserError
from stellwerk.model.layout import Layout
from stellwerk.model.wiring import Output

_SHOWN = 10


def check_wiring(layout: Layout) -> None:
    """Raise a UserError that names whatever keeps the layout from running on hardware."""
    if problems := list(_problems(layout)):
        if len(problems) > _SHOWN:
            problems[_SHOWN:] = [f"... and {len(problems) - _SHOWN} more."]
        raise UserError("\n  ".join([f'The layout "{layout.name}" cannot run on hardware:', *problems]))


def _problems(layout: Layout) -> Iterator[str]:
    if layout.hardware.z21 is None:
        yield "It names no command station. Add hardware: {z21: {host: ADDRESS}}."
    if all(sensor.input is None for sensor in layout.sensors.values()):
        yield "It has no sensors section with inputs, so the box could not see the trains."
    else:
        yield from _sensor_problems(layout)
    for junction in layout.track.junctions.values():
        if junction.movable and not _is_dcc(junction.drive):
            yield f'The points "{junction.name}" need drive: {{dcc: NUMBER}}.'
    for uncoupler in layout.uncouplers.values():
        if not _is_dcc(uncoupler.drive):
            yield f'The uncoupler "{uncoupler.name}" needs drive: {{dcc: NUMBER}}.'


def _sensor_problems(layout: Layout) -> Iterator[str]:
    for name, sensor in layout.sensors.items():
        if not sensor.covers:
            yield f'The sensor "{name}" counts {sensor.counts}; this version reads only occupancy detectors.'
        elif sensor.input is None:
            yield f'The sensor "{name}" needs input: {{rbus: [MODULE, CONTACT]}} or {{loconet: NUMBER}}.'
        elif sensor.input.bus not in ("rbus", "loconet"):
            yield f'The sensor "{name}" is on {sensor.input.bus}; this version reads only rbus and loconet.'


def _is_dcc(drive: Output | None) -> bool:
    return drive is not None and drive.bus == "dcc"
