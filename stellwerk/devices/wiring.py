"""Whether a layout names all the devices, inputs and drives that it needs on hardware."""

from collections.abc import Iterator

from stellwerk.model.errors import UserError
from stellwerk.model.layout import Layout
from stellwerk.model.wiring import INPUT_DEVICE, Device

_SHOWN = 10
_ENTRIES: dict[Device, str] = {
    "z21": "z21: {host: ADDRESS}",
    "dccex": "dccex: {port: SERIAL_PORT}",
    "hsi88": "hsi88: {port: SERIAL_PORT, modules: COUNT}",
    "relays": "relays: {}",
    "gpio": "gpio: {}",
    "mqtt": "mqtt: {host: ADDRESS}",
}


def check_wiring(layout: Layout, *, commissioning: bool = False) -> None:
    """Raise a UserError that names whatever keeps the layout from running on hardware.

    While ``commissioning`` no train runs, so inputs and drives may still be missing.
    """
    problems = list(_missing_devices(layout))
    if not commissioning:
        problems += _missing_wires(layout)
    if problems:
        if len(problems) > _SHOWN:
            problems[_SHOWN:] = [f"... and {len(problems) - _SHOWN} more."]
        raise UserError("\n  ".join([f'The layout "{layout.name}" cannot run on hardware:', *problems]))


def _missing_wires(layout: Layout) -> Iterator[str]:
    for name, sensor in layout.sensors.items():
        if sensor.input is None:
            yield (
                f'The sensor "{name}" needs an input. Write one such as {{rbus: [1, 1]}}, '
                "or bind it with `stellwerk desk LAYOUT --hardware --commission`."
            )
    if not layout.sensors:
        yield "It has no sensors section with inputs, so the box could not see the trains."
    for junction in layout.track.junctions.values():
        if junction.movable and junction.drive is None:
            yield f'The points "{junction.name}" need a drive, such as {{dcc: 1}} or {{relay: 1}}.'
    for uncoupler in layout.uncouplers.values():
        if uncoupler.drive is None or uncoupler.drive.bus != "dcc":
            yield f'The uncoupler "{uncoupler.name}" needs drive: {{dcc: NUMBER}}.'


def _missing_devices(layout: Layout) -> Iterator[str]:
    missing: dict[Device, list[str]] = {}
    for device, user in _users(layout):
        if device not in layout.hardware.names:
            missing.setdefault(device, []).append(user)
    if not layout.stations:
        likely: Device = "mqtt" if "mqtt" in missing and "z21" not in missing else "z21"
        others = " or ".join(name for name in ("z21", "dccex", "mqtt") if name != likely)
        yield f"It names no command station. Under hardware, add {_ENTRIES[likely]}, or {others}."
        missing.pop(likely, None)
    for device, (first, *rest) in missing.items():
        more = f" and {len(rest)} more" if rest else ""
        yield f"Under hardware, add {_ENTRIES[device]} for {first}{more}."


def _users(layout: Layout) -> Iterator[tuple[Device, str]]:
    for sensor in layout.sensors.values():
        if sensor.input:
            yield INPUT_DEVICE[sensor.input.bus], f'the sensor "{sensor.name}"'
    for loco in layout.locos.values():
        yield loco.station, f'the loco "{loco.name}"'
    devices: dict[str, Device] = {"dcc": layout.hardware.dcc_station, "relay": "relays", "mqtt": "mqtt"}
    yield from ((devices[drive.bus], user) for drive, user in layout.drives(diamonds=False))
