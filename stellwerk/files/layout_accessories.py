"""The accessories of a layout file: outputs that the safety of no train depends on."""

from collections.abc import Iterator

from stellwerk.files.document import Document
from stellwerk.files.layout_schema import LayoutEntry
from stellwerk.files.wiring_schema import ACCESSORIES
from stellwerk.model.layout import Layout
from stellwerk.model.wiring import Endpoint, Mqtt, Output

_DCCEX_OWN_NUMBERS = 2044


def read_accessories(layout: Layout, entry: LayoutEntry, document: Document) -> dict[str, Output]:
    """One on an address that anything else uses is a problem."""
    accessories = {}
    users = dict(_users(layout)) if entry.accessories else {}
    for name, accessory in entry.accessories.items():
        typed = accessory.drive
        drive = (
            Output("mqtt", typed.mqtt, typed.invert)
            if typed.mqtt
            else Output("dcc", typed.dcc or 0, typed.invert)
        )
        if typed.relay:
            cause = "cannot use a relay: the relay card throws only points and slips"
        elif typed.straight or typed.aspects:
            cause = 'is only on or off. Swap the two with "invert: true"'
        elif user := users.get((drive.bus, drive.address)):
            cause = f"cannot use {drive.bus} {drive.address}, which belongs to {user}"
        elif typed.dcc and not _in_reach(layout, typed.dcc) and not document.in_doubt(["hardware"]):
            cause = f"cannot use dcc {typed.dcc}: the command station has no such accessory"
        elif entry.uncouplers and not layout.uncouplers and not document.in_doubt(["blocks"]):
            cause = "might share its address with an uncoupler. Mend the uncouplers first"
        else:
            accessories[name], users[drive.bus, drive.address] = drive, f'the accessory "{name}"'
            continue
        document.problem(("accessories", name, "drive"), f'"{name}" {cause}.')
        document.lose(name)
    return accessories


def _users(layout: Layout) -> Iterator[tuple[tuple[str, object], str]]:
    yield from (((drive.bus, drive.address), user) for drive, user in layout.drives(diamonds=True))
    for name, sensor in layout.sensors.items():
        if sensor.input:
            yield (sensor.input.bus, sensor.input.address), f'the sensor "{name}"'
    mqtt = layout.hardware.mqtt or Mqtt(Endpoint("", 0))
    yield ("mqtt", mqtt.start_topic), "the start command"
    yield ("mqtt", mqtt.stop_topic), "the stop command"


def _in_reach(layout: Layout, number: int) -> bool:
    z21, dccex = layout.hardware.z21, layout.hardware.dccex
    if z21:
        return 1 <= number + z21.offset <= ACCESSORIES
    return not (dccex and dccex.own_numbers and number > _DCCEX_OWN_NUMBERS)
