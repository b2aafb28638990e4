import re
from contextlib import nullcontext

import pytest

from stellwerk.devices.wiring import check_wiring
from stellwerk.files.document import Document
from stellwerk.files.layout import load_layout, read_layout
from stellwerk.model.errors import UserError
from tests.support.z21_station import YARD, yard

SENSORS = YARD[YARD.index("sensors:") : YARD.index("locos:")]
HARDWARE = "hardware: {z21: {host: 127.0.0.1}}"
NO_WIRE = [
    (SENSORS, "", "no sensors section"),
    (", input: {rbus: [1, 1]}", "", '"SA" needs an input'),
    ("drive: {dcc: 5}", "length: 25", '"W1" need a drive'),
    (", drive: {dcc: 12}", "", '"U1" needs drive'),
]
NO_DEVICE = [
    (HARDWARE, "", "names no command station. Under hardware, add z21: {host: ADDRESS}"),
    (HARDWARE, "hardware: {gpio: {}}", "names no command station"),
    (HARDWARE, "hardware: {dccex: {port: COM3}}", 'add z21: {host: ADDRESS} for the sensor "SA" and'),
    ("rbus: [1, 1]", "s88: [1, 1]", 'add hsi88: {port: SERIAL_PORT, modules: COUNT} for the sensor "SA".'),
    ("rbus: [1, 1]", "pin: 8", 'add gpio: {} for the sensor "SA".'),
    ("dcc: 5", "relay: 1", 'add relays: {} for the points "W1".'),
    ("dcc: 5", "mqtt: actuator/1", 'add mqtt: {host: ADDRESS} for the points "W1".'),
    ("address: 3,", "address: 3, station: dccex,", "add dccex: {port: SERIAL_PORT} for the loco"),
]


@pytest.mark.parametrize(("old", "new", "cause"), NO_WIRE + NO_DEVICE)
def test_what_is_missing_is_named(old, new, cause):
    layout = yard((old, new))
    with pytest.raises(UserError, match=re.escape(cause)):
        check_wiring(layout)


@pytest.mark.parametrize(("old", "new", "cause"), NO_WIRE + NO_DEVICE)
def test_commissioning_needs_the_devices_but_not_every_wire(old, new, cause):
    layout = yard((old, new))
    with pytest.raises(UserError) if (old, new, cause) in NO_DEVICE else nullcontext():
        check_wiring(layout, commissioning=True)


@pytest.mark.parametrize(
    ("name", "devices", "stations"),
    [
        ("demo", "z21: {host: h}", ("z21",)),
        ("oval", "dccex: {port: COM3}, hsi88: {port: COM4}", ("dccex",)),
        ("terminus", "z21: {host: h}, relays: {}, gpio: {}", ("z21",)),
        ("axle-ring", "mqtt: {host: h}", ("mqtt",)),
    ],
)
def test_a_shipped_layout_lacks_only_its_devices(name, devices, stations):
    shipped = load_layout(name)
    assert shipped.hardware.names == ()
    wired = read_layout(Document(f"{shipped.source}hardware: {{{devices}}}", name))
    check_wiring(wired)
    assert wired.stations == stations
