"""Warns of inputs, drives and locos whose device is missing from the ``hardware`` section."""

from collections.abc import Iterator

from stellwerk.files.layout_schema import LayoutEntry
from stellwerk.files.parsing import Keyed
from stellwerk.files.problems import Caution
from stellwerk.files.text import fold
from stellwerk.files.values import listed
from stellwerk.model.layout import Layout
from stellwerk.model.wiring import INPUT_DEVICE, Device


def device_warnings(layout: Layout, entry: LayoutEntry) -> Iterator[Caution]:
    """A layout that names no device is for the twin, and gets none."""
    missing: dict[Device, list[str]] = {}
    for device, user in _users(layout, entry) if layout.hardware.names else ():
        if device not in layout.hardware.names:
            missing.setdefault(device, []).append(user)
    for device, users in missing.items():
        yield Caution.at(["hardware"], f'"hardware" has no {device}, which is needed for {listed(users)}.')


def _users(layout: Layout, entry: LayoutEntry) -> Iterator[tuple[Device, str]]:
    """The layout has no accessories or uncouplers yet, so those come from the entry."""
    sensors = layout.sensors.values()
    yield from ((INPUT_DEVICE[s.input.bus], f"sensor {s.name}") for s in sensors if s.input)
    yield from ((loco.station, f"loco {loco.name}") for loco in layout.locos.values())
    devices: dict[str, Device] = {"dcc": layout.hardware.dcc_station, "relay": "relays", "mqtt": "mqtt"}
    junctions, signals = layout.track.junctions.values(), layout.signals.values()
    yield from ((devices[j.drive.bus], f"points {j.name}") for j in junctions if j.drive and j.movable)
    yield from ((devices[s.drive.bus], f"signal {s.name}") for s in signals if s.drive)
    for name, accessory in entry.accessories.items():
        yield devices["mqtt" if accessory.drive.mqtt else "dcc"], f"accessory {name}"
    for name, uncoupler in entry.uncouplers.items() if isinstance(entry.uncouplers, dict) else ():
        drive = uncoupler.get(uncoupler.typed("drive") or "") if isinstance(uncoupler, Keyed) else None
        if isinstance(drive, dict):
            yield from (
                (device, f"uncoupler {name}") for bus, device in devices.items() if bus in map(fold, drive)
            )
