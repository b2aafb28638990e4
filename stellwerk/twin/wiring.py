"""Connects to the twin's z21 whatever a layout leaves unwired or wires to another device."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, count, product
from typing import TypeVar

from stellwerk.model.layout import Layout, Sensor, Uncoupler
from stellwerk.model.track import Junction, Track
from stellwerk.model.wiring import Z21, Endpoint, Hardware, Input, Output

_Driven = TypeVar("_Driven", Junction, Uncoupler)


def wire_for_twin(layout: Layout) -> Layout:
    """The layout with every detector on R-BUS or LocoNet and every drive on DCC."""
    track = layout.track
    free = _free_drives(layout)

    def driven(part: _Driven) -> _Driven:
        return part if _is_dcc(part.drive) else replace(part, drive=next(free))

    elements = [driven(e) if isinstance(e, Junction) and e.movable else e for e in track.elements.values()]
    return replace(
        layout,
        track=Track(elements, track.links.items()),
        uncouplers={name: driven(uncoupler) for name, uncoupler in layout.uncouplers.items()},
        signals={n: s if _is_dcc(s.drive) else replace(s, drive=None) for n, s in layout.signals.items()},
        hardware=Hardware(Z21(Endpoint("127.0.0.1", 0))),
        sensors=_wired(_detectors(layout)),
    )


def _is_dcc(drive: Output | None) -> bool:
    return drive is not None and drive.bus == "dcc"


def _free_drives(layout: Layout) -> Iterator[Output]:
    drives = chain(
        (junction.drive for junction in layout.track.junctions.values()),
        (uncoupler.drive for uncoupler in layout.uncouplers.values()),
        (signal.drive for signal in layout.signals.values()),
    )
    taken = {drive.address for drive in drives if drive and _is_dcc(drive)}
    return (Output("dcc", number) for number in count(1) if number not in taken)


def _detectors(layout: Layout) -> list[Sensor]:
    """The occupancy sensors, with a detector for each element in place of none or of counting sensors."""
    detectors = {name: sensor for name, sensor in layout.sensors.items() if sensor.covers}
    if not detectors or len(detectors) < len(layout.sensors):
        for element in layout.track.elements:
            if element not in layout.detector:
                names = chain([element], (f"{element} ({n})" for n in count(2)))
                name = next(name for name in names if name not in detectors)
                detectors[name] = Sensor(name, (element,))
    return list(detectors.values())


def _wired(detectors: list[Sensor]) -> dict[str, Sensor]:
    kept = {s.name: s.input for s in detectors if s.input and s.input.bus in ("rbus", "loconet")}
    taken = {(wire.bus, wire.address) for wire in kept.values()}
    inputs = chain(
        (Input("rbus", contact) for contact in product(range(1, 21), range(1, 9))),
        (Input("loconet", number) for number in count(1)),
    )
    free = (wire for wire in inputs if (wire.bus, wire.address) not in taken)
    return {s.name: s if s.name in kept else replace(s, input=next(free)) for s in detectors}
