"""Whether a layout asks for remote displays, and whether its broker serves anything else."""

from dataclasses import replace

from stellwerk.files.layout_schema import LayoutEntry
from stellwerk.model.layout import Layout, Signal, Uncoupler
from stellwerk.model.track import Junction
from stellwerk.model.wiring import Displays, Hardware


def with_displays(layout: Layout, entry: LayoutEntry) -> Hardware:
    """A broker that serves only displays is no device of the railway, so its loss stops nothing."""
    hardware, typed = layout.hardware, entry.hardware and entry.hardware.mqtt
    if not (typed and typed.displays and hardware.mqtt):
        return hardware
    displays = Displays(hardware.mqtt, typed.box_name or layout.name)
    return replace(hardware, displays=displays, mqtt=hardware.mqtt if _works_the_railway(layout) else None)


def _works_the_railway(layout: Layout) -> bool:
    """An axle counter that is not bound yet will be found on the broker."""
    sensors = layout.sensors.values()
    driven: tuple[Junction | Signal | Uncoupler, ...] = (
        *layout.track.junctions.values(),
        *layout.signals.values(),
        *layout.uncouplers.values(),
    )
    wires = (*(s.input for s in sensors), *(part.drive for part in driven), *layout.accessories.values())
    return (
        "mqtt" in layout.stations
        or any(wire and wire.bus == "mqtt" for wire in wires)
        or any(sensor.counts == "axles" and not sensor.input for sensor in sensors)
    )
