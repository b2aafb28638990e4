"""Completes a layout's wiring, so that the twin has a device for every sensor, drive and loco."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, count, product
from typing import Any, TypeVar

from stellwerk.model.header import BCM_OF_PIN
from stellwerk.model.layout import Layout, Sensor, Signal, Uncoupler
from stellwerk.model.track import Junction, Track
from stellwerk.model.wiring import (
    INPUT_DEVICE,
    Z21,
    DccEx,
    Device,
    Endpoint,
    Gpio,
    Hardware,
    Hsi88,
    Input,
    Mqtt,
    Output,
    Relays,
)

_Driven = TypeVar("_Driven", Junction, Signal, Uncoupler)

_NOWHERE = Endpoint("127.0.0.1", 0)
_SPARE_LINES = (*range(4, 14), *range(16, 28))  # by BCM number, without those of I²C and the serial port


def wire_for_twin(layout: Layout) -> Layout:
    """Keeps every device, input and drive that the layout names, and adds what is missing."""
    hardware = _with_devices(layout)
    station = hardware.default_station
    numbers, topics = _free_drives(layout, _dcc_numbers()), _free_drives(layout, _actuators())
    free = topics if station == "mqtt" else numbers

    def driven(part: _Driven, drives: Iterator[Output]) -> _Driven:
        return part if part.drive else replace(part, drive=next(drives))

    track = layout.track
    elements = [
        driven(e, free) if isinstance(e, Junction) and e.movable else e for e in track.elements.values()
    ]
    sensors = layout.sensors.values() or [Sensor(element, (element,)) for element in track.elements]
    wired = replace(
        layout,
        track=Track(elements, track.links.items()),
        uncouplers={name: driven(uncoupler, numbers) for name, uncoupler in layout.uncouplers.items()},
        sensors=_wired(list(sensors), _dccex_inputs() if station == "dccex" else _z21_inputs()),
        hardware=hardware,
    )
    return replace(wired, hardware=_with_devices(wired))


def wire_to_z21(layout: Layout) -> Layout:
    """For other programs, which reach only the z21: whatever is wired elsewhere is moved to it."""

    def on_dcc(part: _Driven) -> _Driven:
        return part if part.drive and part.drive.bus == "dcc" else replace(part, drive=None)

    free = _free_inputs(layout.sensors.values(), _z21_inputs())
    moved = {
        sensor.input or name: next(free)
        for name, sensor in layout.reporting.items()
        if not (sensor.input and INPUT_DEVICE[sensor.input.bus] == "z21")
    }
    track = layout.track
    elements = [on_dcc(e) if isinstance(e, Junction) else e for e in track.elements.values()]
    alone = replace(
        layout,
        track=Track(elements, track.links.items()),
        uncouplers={name: on_dcc(uncoupler) for name, uncoupler in layout.uncouplers.items()},
        signals={name: on_dcc(signal) for name, signal in layout.signals.items()},
        accessories={name: drive for name, drive in layout.accessories.items() if drive.bus == "dcc"},
        sensors={n: replace(s, input=moved.get(s.input or n, s.input)) for n, s in layout.sensors.items()},
        locos={name: replace(loco, station="z21") for name, loco in layout.locos.items()},
        hardware=Hardware(layout.hardware.z21 or Z21(_NOWHERE)),
    )
    return wire_for_twin(alone)


def _with_devices(layout: Layout) -> Hardware:
    """The layout's devices, and those that its wires and locos need. There is always a command station."""
    inputs = [sensor.input for sensor in layout.sensors.values() if sensor.input]
    buses = {drive.bus for drive in _drives(layout)}
    needed: set[Device] = {INPUT_DEVICE[wire.bus] for wire in inputs}
    needed.update(loco.station for loco in layout.locos.values())
    if "relay" in buses:
        needed.add("relays")
    if "mqtt" in buses:
        needed.add("mqtt")
    s88 = [wire.address[0] for wire in inputs if wire.bus == "s88" and isinstance(wire.address, tuple)]
    made_up: dict[str, Any] = {
        "z21": Z21(_NOWHERE),
        "dccex": DccEx(""),
        "hsi88": Hsi88("", (max(s88, default=0), 0, 0)),
        "relays": Relays(),
        "gpio": Gpio(),
        "mqtt": Mqtt(_NOWHERE),
    }
    missing = needed - set(layout.hardware.names)
    hardware = replace(layout.hardware, **{name: made_up[name] for name in made_up if name in missing})
    if (hardware.dcc_station if "dcc" in buses else hardware.default_station) not in hardware.names:
        return replace(hardware, z21=made_up["z21"])
    return hardware


def _drives(layout: Layout) -> list[Output]:
    drives = chain(
        (junction.drive for junction in layout.track.junctions.values()),
        (uncoupler.drive for uncoupler in layout.uncouplers.values()),
        (signal.drive for signal in layout.signals.values()),
        layout.accessories.values(),
    )
    return [drive for drive in drives if drive]


def _free_drives(layout: Layout, drives: Iterable[Output]) -> Iterator[Output]:
    taken = {(drive.bus, drive.address) for drive in _drives(layout)}
    return (drive for drive in drives if (drive.bus, drive.address) not in taken)


def _free_inputs(sensors: Iterable[Sensor], inputs: Iterable[Input]) -> Iterator[Input]:
    taken = {(sensor.input.bus, sensor.input.address) for sensor in sensors if sensor.input}
    taken |= {("bcm", line) for pin, line in BCM_OF_PIN.items() if ("pin", pin) in taken}
    return (wire for wire in inputs if (wire.bus, wire.address) not in taken)


def _wired(sensors: list[Sensor], on_station: Iterable[Input]) -> dict[str, Sensor]:
    contacts = _free_inputs(sensors, on_station)
    free = {
        None: contacts,
        "vehicles": chain(_free_inputs(sensors, (Input("bcm", line) for line in _SPARE_LINES)), contacts),
        "axles": _free_inputs(sensors, (Input("mqtt", f"sensor/{number}") for number in count(1))),
    }
    return {s.name: s if s.input else replace(s, input=next(free[s.counts]), railcom=False) for s in sensors}


def _dcc_numbers() -> Iterator[Output]:
    return (Output("dcc", number) for number in count(1))


def _actuators() -> Iterator[Output]:
    return (Output("mqtt", f"actuator/{number}", straight="L") for number in count(1))


def _z21_inputs() -> Iterator[Input]:
    yield from (Input("rbus", contact) for contact in product(range(1, 21), range(1, 9)))
    yield from (Input("loconet", number) for number in count(1))


def _dccex_inputs() -> Iterator[Input]:
    return (Input("dccex", number) for number in count(1))
