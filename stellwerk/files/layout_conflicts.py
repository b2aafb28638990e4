"""Wiring that cannot work, however the devices are set up."""

from collections.abc import Iterator

from stellwerk.files.document import Document, Where
from stellwerk.files.wiring_schema import ACCESSORIES
from stellwerk.model.header import BCM_OF_PIN, I2C_PINS, POWER_PINS
from stellwerk.model.layout import Layout, Sensor
from stellwerk.model.track import JunctionKind, Track
from stellwerk.model.wiring import Endpoint, Input, Mqtt, Output

Line = tuple[str, object]

_DCCEX_ACCESSORIES = 2044
_DCCEX_ASPECTS = 31
_DEVICES = [("hardware",)]
_I2C_LINES = [("bcm", BCM_OF_PIN[pin]) for pin in I2C_PINS]


def line_of(wire: Input) -> Line:
    """The same for a header pin and its BCM number."""
    if wire.bus == "pin" and isinstance(wire.address, int) and wire.address in BCM_OF_PIN:
        return "bcm", BCM_OF_PIN[wire.address]
    return wire.bus, wire.address


def at_one_joint(one: Sensor, other: Sensor, track: Track) -> bool:
    """Whether they may be two names for the one barrier between adjoining elements."""
    return one.at is not None and other.at is not None and track.links.get(one.at) == other.at


def check_conflicts(layout: Layout, document: Document) -> None:
    wiring = _Wiring(layout, document)
    wiring.check_devices()
    wiring.check_inputs()
    wiring.check_drives()


class _Wiring:
    def __init__(self, layout: Layout, document: Document) -> None:
        self._layout = layout
        self._hardware = layout.hardware
        self._problem = document.problem
        self._track_sound = document.sound
        self._users: dict[Line, str] = {}

    def check_devices(self) -> None:
        hardware = self._hardware
        if hardware.dccex and hardware.hsi88 and hardware.dccex.port == hardware.hsi88.port:
            cause = f"the serial port {hardware.dccex.port} is given for both dccex and hsi88."
            self._problem(("hardware", "hsi88", "port"), cause)
        mqtt, where = hardware.mqtt or Mqtt(Endpoint("", 0)), ("hardware", "mqtt", "topics")
        self._claim(("mqtt", mqtt.start_topic), "the start command", where)
        self._claim(("mqtt", mqtt.stop_topic), "the stop command", where)

    def check_inputs(self) -> None:
        first: dict[Line, Sensor] = {}
        for name, sensor in self._layout.sensors.items():
            if not (wire := sensor.input):
                continue
            where = ("sensors", name, "input")
            for cause in self._input_faults(wire):
                self._problem(where, f'"{name}" cannot use {_typed(wire)}: {cause}.', _DEVICES)
            other = first.setdefault(line_of(wire), sensor)
            if sensor is not other and self._unsure_of_joint(sensor, other):
                continue
            if not at_one_joint(sensor, other, self._layout.track):
                self._claim(line_of(wire), f'"{name}"', where, _typed(wire), _hint(sensor, other))
            elif (sensor.counts, wire) != (other.counts, other.input):
                cause = (
                    f'"{other.name}" and "{name}" are one shared sensor, so "counts" and "input" must agree.'
                )
                self._problem(where, cause)

    def _unsure_of_joint(self, *sensors: Sensor) -> bool:
        """Counting sensors may share an input across a link that has a problem of its own."""
        links = self._layout.track.links
        return (
            not self._track_sound
            and all(s.counts for s in sensors)
            and any(s.at not in links for s in sensors)
        )

    def check_drives(self) -> None:
        layout = self._layout
        for name, junction in layout.track.junctions.items():
            section = "points" if junction.kind is JunctionKind.POINTS else "crossings"
            self._check_drive(section, name, junction.drive, has_blades=junction.movable)
        for name, signal in layout.signals.items():
            self._check_drive("signals", name, signal.drive, has_blades=False)
        for name, uncoupler in layout.uncouplers.items():
            self._check_drive("uncouplers", name, uncoupler.drive, has_blades=False)

    def _check_drive(self, section: str, name: str, drive: Output | None, *, has_blades: bool) -> None:
        if not drive:
            return
        where = (section, name, "drive")
        self._claim((drive.bus, drive.address), f'"{name}"', where)
        if drive.bus == "relay" and not has_blades:
            self._problem(where, f'"{name}" cannot use a relay: the relay card throws only points and slips.')
        if drive.aspects and section != "signals":
            self._problem(where, f'"{name}" is no signal, so its drive takes no "aspects".')
        for cause in self._accessory_faults(drive):
            self._problem(where, f'"{name}" cannot use {_typed(drive)}: {cause}.', _DEVICES)

    def _input_faults(self, wire: Input) -> Iterator[str]:
        address, hsi88 = wire.address, self._hardware.hsi88
        if wire.bus == "pin" and isinstance(address, int) and address in POWER_PINS:
            yield f"it is a {POWER_PINS[address]} pin of the header. A GPIO number is written {{bcm: N}}"
        if line_of(wire) in _I2C_LINES and self._uses_relays():
            yield "that pin belongs to the I²C bus of the relay card"
        if wire.bus == "s88" and hsi88 and isinstance(address, tuple) and address[0] > sum(hsi88.modules):
            yield f"the last module of the hsi88 is number {sum(hsi88.modules)}"

    def _uses_relays(self) -> bool:
        """On bus 1, which is the one on those pins."""
        if relays := self._hardware.relays:
            return relays.bus == 1
        return any(j.drive and j.drive.bus == "relay" for j in self._layout.track.junctions.values())

    def _accessory_faults(self, drive: Output) -> Iterator[str]:
        if drive.bus != "dcc" or not isinstance(drive.address, int):
            return
        if z21 := self._hardware.z21:
            if not 1 <= (number := drive.address + z21.offset) <= ACCESSORIES:
                yield f"with the offset of {z21.offset} that is {number}, outside 1 to {ACCESSORIES}"
        elif dccex := self._hardware.dccex:
            if drive.address > _DCCEX_ACCESSORIES and (dccex.own_numbers or drive.aspects):
                yield f"DCC-EX has no accessory above {_DCCEX_ACCESSORIES}"
            if any(value > _DCCEX_ASPECTS for _, value in drive.aspects):
                yield f"DCC-EX sends no aspect value above {_DCCEX_ASPECTS}"

    def _claim(self, line: Line, user: str, where: Where, typed: str = "", hint: str = "") -> None:
        if line in self._users:
            typed = typed or f"{line[0]} {line[1]}"
            self._problem(where, f"{typed} is wired to both {self._users[line]} and {user}.{hint}")
        self._users.setdefault(line, user)


def _typed(wire: Input | Output) -> str:
    return f"{wire.bus} {list(wire.address) if isinstance(wire.address, tuple) else wire.address}"


def _hint(sensor: Sensor, other: Sensor) -> str:
    if sensor.input and other.input and sensor.input.bus != other.input.bus:
        return f" It is the same line as {_typed(other.input)}."
    if sensor is not other and sensor.at and other.at:
        return " Only the two ports of one link can share a counting sensor."
    return ""
